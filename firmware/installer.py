"""Runs in the board's raw REPL during `backlightctl flash`. It is never stored there.

A new firmware is built up in `staging`. Renaming that to `next` commits it, because boot.py
prefers `next`; `settle` then makes it `current`. A cut at any point leaves one whole slot in use.
"""

import binascii
import hashlib
import json
import os
import sys

if False:
    from typing import Any

OURS = b"# backlightctl"


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def is_directory(path: str) -> bool:
    return bool(os.stat(path)[0] & 0x4000)


def remove(path: str) -> None:
    if exists(path) and is_directory(path):
        for name in os.listdir(path):
            remove(path + "/" + name)
        os.rmdir(path)
    elif exists(path):
        os.remove(path)


def make_parents(path: str) -> None:
    parent = path.rsplit("/", 1)[0]
    if parent and not exists(parent):
        make_parents(parent)
        os.mkdir(parent)


def digest(path: str) -> str:
    sha = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1024):
            sha.update(block)
    return binascii.hexlify(sha.digest()[:8]).decode()


def digests(path: str) -> "dict[str, str]":
    """Of a file, or of every file under a directory."""
    if not exists(path):
        return {}
    if not is_directory(path):
        return {path: digest(path)}
    found = {}
    for name in os.listdir(path):
        found.update(digests(path + "/" + name))
    return found


def is_foreign(path: str) -> bool:
    if not exists(path):
        return False
    with open(path, "rb") as file:
        start = file.read(len(OURS))
    return bool(start) and start != OURS


def has_high_gpios() -> bool:
    """Whether this MicroPython is built for an RP2350B. Naming a pin does not change it."""
    if sys.platform != "rp2":
        return False
    from machine import Pin

    try:
        Pin(47)
    except ValueError:
        return False
    return True


def describe() -> "dict[str, Any]":
    implementation = sys.implementation
    return {
        "name": implementation.name,
        "version": list(implementation.version[:3]),
        "machine": getattr(implementation, "_machine", sys.platform),
        "mpy": getattr(implementation, "_mpy", 0) & 0xFF,
        "filesystem": os.statvfs("/")[0] > 0,  # all zeros where nothing is mounted
        "high_gpios": has_high_gpios(),
    }


def write(path: str, mode: str, encoded: str) -> None:
    make_parents(path)
    with open(path, mode) as file:
        file.write(binascii.a2b_base64(encoded))


def copy(source: str, target: str) -> None:
    make_parents(target)
    with open(source, "rb") as old, open(target, "wb") as new:
        while block := old.read(1024):
            new.write(block)


def rename(old: str, new: str) -> None:
    os.rename(old, new)


def keep_as(path: str, name: str, scratch: str) -> None:
    """Copy a user's file to `name`.py. Another file of that name gets a number."""
    target = name + ".py"
    if exists(target) and digest(target) != digest(path):
        number = 1
        while exists("%s_%d.py" % (name, number)):
            number += 1
        os.rename(target, "%s_%d.py" % (name, number))
    copy(path, scratch)
    os.rename(scratch, target)


def settle(home: str) -> None:
    if exists(home + "/next"):
        remove(home + "/current")
        os.rename(home + "/next", home + "/current")


def call(name: str, *arguments: str) -> None:
    print(json.dumps(globals()[name](*arguments)))
