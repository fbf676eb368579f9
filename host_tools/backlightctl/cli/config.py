"""`config`."""

import sys
from argparse import Namespace

from ..client import Backlight
from .output import emit, fields, plain


def config(args: Namespace) -> None:
    words = [] if args.key is None else [args.key.strip().rpartition(".")[2]]
    if args.value:
        words.append("".join("".join(args.value).split()))
    with Backlight(args.port, args.timeout) as light:
        reply = light.request("config", *words)
    shown = {key: value for key, value in reply.items() if key != "warning"}
    emit(args, reply, plain(*shown.values()) if words and shown else fields(shown))
    if "warning" in reply:
        print(f"backlightctl: warning: {reply['warning']}", file=sys.stderr)
