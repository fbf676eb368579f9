"""`config`."""

import sys
from argparse import Namespace

from backlight.config.settings import SETTINGS

from ..client import Backlight
from ..errors import RefusedError, did_you_mean
from .output import emit, fields, plain


def config(args: Namespace) -> None:
    words = [] if args.key is None else [args.key.strip().rpartition(".")[2]]
    if args.value:
        words.append("".join("".join(args.value).split()))
    with Backlight(args.port, args.timeout) as light:
        try:
            reply = light.request("config", *words)
        except RefusedError as error:
            hint = did_you_mean(words[0], SETTINGS) if words and error.code == "unknown" else ""
            raise RefusedError(error.code, f"{error}{hint}") from None
    shown = {key: value for key, value in reply.items() if key != "warning"}
    emit(args, reply, plain(*shown.values()) if words and shown else fields(shown))
    if "warning" in reply:
        print(f"backlightctl: warning: {reply['warning']}", file=sys.stderr)
