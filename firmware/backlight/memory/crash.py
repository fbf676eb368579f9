"""The traceback of the last crash, which `sys.print_exception` left in a file."""

MOST_BYTES = 2000


def read(path: str) -> "str | None":
    try:
        with open(path) as file:
            return file.read(MOST_BYTES).strip() or None
    except (OSError, ValueError):
        return None


def summary(traceback: "str | None") -> "tuple[str | None, str | None]":
    """The exception, and the file.py:line that raised it."""
    what = where = None
    for line in (traceback or "").split("\n"):
        if line.startswith('  File "'):
            path, _, rest = line[8:].partition('", line ')
            what, where = None, path.lstrip("/") + ":" + rest.split(",")[0]
        elif where and not what:
            what = line[:80]
    return what, where
