"""As boot_user.py, lets a rig collect garbage and read the heap without using any of it.

An edge on COLLECT collects. An edge on READ puts the bytes in use in a watchdog scratch register.
"""

import gc

from machine import Pin, mem32

COLLECT, READ, SCRATCH7 = 21, 22, 0x40058028


def _read(_pin: Pin) -> None:
    mem32[SCRATCH7] = gc.mem_alloc()


Pin(COLLECT, Pin.IN).irq(lambda _pin: gc.collect(), Pin.IRQ_RISING)
Pin(READ, Pin.IN).irq(_read, Pin.IRQ_RISING, hard=True)
