"""`config`."""

from argparse import Namespace

from ..client import Backlight
from .output import emit, fields, plain


def config(args: Namespace) -> None:
    words = [] if args.key is None else [args.key.strip().rpartition(".")[2]]
    if args.value:
        words.append("".join("".join(args.value).split()))
    with Backlight(args.port, args.timeout) as light:
        reply = light.request("config", *words)
    emit(args, reply, plain(*reply.values()) if words and reply else fields(reply))
