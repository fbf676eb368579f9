"""Runs on MicroPython's unix port, and makes it pass for a Pico whose flash is a directory.

Arguments: that directory, and optionally the board's description and MicroPython's version.
The pins lead nowhere. Timers fire when the watchdog is fed.
"""

import os as real_os  # the REPL shares these globals, and will import the stand-ins
import sys as real_sys
import time

import vfs

ROOT = real_sys.argv[1]
MACHINE, VERSION = real_sys.argv[2:] or ("Raspberry Pi Pico with RP2040", "1.26.0")


class Pin:
    IN, OUT, PULL_UP, PULL_DOWN, IRQ_FALLING, IRQ_RISING = 0, 1, 1, 2, 4, 8

    def __init__(self, gpio, *arguments, **options):
        self.init(*arguments, **options)

    def init(self, mode=0, pull=0, value=0):
        self.high = int(value or pull == Pin.PULL_UP)

    def value(self, high=None):
        if high is not None:
            self.high = high
        return self.high

    def irq(self, handler, trigger=0, hard=False):
        pass


class PWM:
    def __init__(self, pin, freq, duty_u16, invert):
        pass

    def deinit(self, *_duty):
        pass

    duty_ns = duty_u16 = deinit


class Timer:
    PERIODIC = 1
    running = None

    def __init__(self, number):
        pass

    def init(self, mode, period, tick_hz, callback, hard):
        Timer.running = [time.ticks_ms(), period * 1000 // tick_hz, callback]

    def deinit(self):
        Timer.running = None


class WDT:
    def __init__(self, timeout):
        pass

    def feed(self):
        timer = Timer.running
        while timer and time.ticks_diff(time.ticks_ms(), timer[0]) >= timer[1]:
            timer[0] += timer[1]
            timer[2](None)


class ADC:
    def __init__(self, pin):
        pass

    def read_u16(self):
        return 25_817  # 1.3 V


class Registers:
    def __getitem__(self, address):
        return 0

    def __setitem__(self, address, value):
        pass


class Machine:
    Pin, PWM, Timer, WDT, ADC = Pin, PWM, Timer, WDT, ADC
    mem32 = Registers()
    reset = bootloader = real_sys.exit

    def freq(self):
        return 125_000_000


class Implementation:
    name, _machine, _mpy = "micropython", MACHINE, real_sys.implementation._mpy
    version = tuple(int(part) for part in VERSION.split("."))


class System:
    platform, implementation = "rp2", Implementation

    def __getattr__(self, name):
        return getattr(real_sys, name)


class Files:
    def __getattr__(self, name):
        return getattr(real_os, name)

    def rename(self, old, new):
        """A VfsPosix with a root builds both paths in one buffer, and so renames nothing."""
        vfs.VfsPosix().rename(ROOT + old, ROOT + new)


def boot():
    real_sys.modules.update(
        machine=Machine(), umachine=Machine(), os=Files(), uos=Files(), sys=System()
    )
    real_sys.path[:] = ["", "/lib"]
    vfs.umount("/")
    vfs.mount(vfs.VfsPosix(ROOT), "/")
    for path in ("/boot.py", "/main.py"):
        try:
            with open(path) as file:
                source = file.read()
        except OSError:
            continue
        exec(source, {"__name__": "__main__"})


boot()
