"""The real command line, as other processes."""

import contextlib
import subprocess
import sysconfig
from collections.abc import Iterator, Sequence
from pathlib import Path


def script(name: str) -> str:
    """A program of this Python's environment, whether or not that is on the PATH."""
    return str(Path(sysconfig.get_path("scripts")) / name)


@contextlib.contextmanager
def simulator(
    *words: str, program: Sequence[str] = ()
) -> Iterator[tuple[subprocess.Popen[str], str]]:
    """`backlightctl sim WORDS` and its URL. It is stopped on leaving, with `stderr` unread."""
    command = [*(program or [script("backlightctl")]), "sim", *words]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True)
    assert process.stdout and process.stderr
    try:
        url = process.stdout.readline().strip()
        if not url:
            raise RuntimeError(process.stderr.read())
        yield process, url
    finally:
        process.terminate()
        process.wait()
