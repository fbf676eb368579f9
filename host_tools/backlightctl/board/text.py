"""From a file's bytes, however an editor saved them, to TOML's tables."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import BoardFileError

MOST_BYTES = 64 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise BoardFileError(f"cannot be read ({error.strerror})") from error
    if len(data) > MOST_BYTES:
        raise BoardFileError("is over 64 KB, so it is no board file: check the path")
    text = re.sub(r"^```\w*[ \t]*$", "", decode(data), flags=re.M)  # as copied from a manual
    if not text.strip():
        raise BoardFileError("is empty: `backlightctl init` writes one to start from")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise BoardFileError(_explain(text, str(error))) from error
    except (RecursionError, ValueError) as error:
        raise BoardFileError("is nested too deeply or has an endless number") from error


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x00\x1a")
    return re.sub(r"\r+\n|\r", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def _explain(text: str, problem: str) -> str:
    if "\x00" in text:
        return "is not a text file: check the path"
    lines = text.split("\n")
    where = re.search(r"at line (\d+)", problem)
    number = int(where[1]) if where else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()[:80]
    pair = re.fullmatch(r"([\w.-]+)\s*[=:]\s*([^\"'\[{#]+?)\s*(#.*)?", line)
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line.partition("#")[0]):
        advice = 'use plain quotes (")'
    elif "overwrite" in problem or "twice" in problem:
        advice = "it is given twice; keep one"
    elif pair:
        plain = pair[2].lower() if pair[2].lower() in ("true", "false") else f'"{pair[2]}"'
        advice = f"write {pair[1]} = {plain}"
    else:
        advice = "this is not TOML: " + problem.partition(" (at")[0].lower()
    return f"line {number}: {line!r}: {advice}"
