"""Runs on MicroPython's unix port: what it takes to pass for any board."""

import os
import sys

import vfs


class Pin:
    """It leads nowhere."""

    IN, OUT, PULL_UP, PULL_DOWN, IRQ_FALLING, IRQ_RISING = 0, 1, 1, 2, 4, 8

    def __init__(self, gpio, *arguments, **options):
        self.gpio, self.high = gpio, 0
        self.init(*arguments, **options)

    def init(self, mode=None, pull=0, value=0, hold=None):
        if mode is not None:
            self.high = int(value or pull == Pin.PULL_UP)

    def value(self, high=None):
        if high is not None:
            self.high = high
        return self.high

    def irq(self, handler, trigger=0, hard=False):
        pass


class Implementation:
    name, _mpy = "micropython", sys.implementation._mpy

    def __init__(self, description, version):
        self._machine = description
        self.version = tuple(int(part) for part in version.split("."))


class System:
    def __init__(self, platform, description, version):
        self.platform = platform
        self.implementation = Implementation(description, version)

    def __getattr__(self, name):
        return getattr(sys, name)


class Files:
    def __init__(self, root):
        self._root = root

    def __getattr__(self, name):
        return getattr(os, name)

    def rename(self, old, new):
        """A VfsPosix with a root builds both paths in one buffer, and so renames nothing."""
        vfs.VfsPosix().rename(self._root + old, self._root + new)


def boot(root, machine, system):
    """`root` is the directory that is its flash."""
    files = Files(root)
    sys.modules.update(machine=machine, umachine=machine, os=files, uos=files, sys=system)
    sys.path[:] = ["", "/lib"]
    vfs.umount("/")
    vfs.mount(vfs.VfsPosix(root), "/")
    os.chdir("/")  # else a relative path, as in an import, would lead out of it
    for path in ("/boot.py", "/main.py"):
        try:
            with open(path) as file:
                source = file.read()
        except OSError:
            continue
        exec(source, {"__name__": "__main__"})
