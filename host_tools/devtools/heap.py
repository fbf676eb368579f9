"""The rig's side of on_pico/heap_probe.py."""

from .pico import ON_PICO, Pico

COLLECT, READ, SCRATCH7 = 21, 22, 0x40058028
PROBE = {"/boot_user.py": (ON_PICO / "heap_probe.py").read_bytes()}


def collect(pico: Pico) -> None:
    """Start a garbage collection, which runs when time next passes."""
    pico.drive(COLLECT, False)
    pico.drive(COLLECT, True)


def allocated(pico: Pico) -> int:
    """Bytes of the heap that are taken, by garbage too.

    It is the least of three readings, as a call can borrow its frame from the heap.
    """
    return min(_read(pico) for _ in range(3))


def _read(pico: Pico) -> int:
    pico.run(4)
    pico.mcu.write_uint32(SCRATCH7, 0)
    pico.drive(READ, False)
    pico.drive(READ, True)
    pico.run_until(lambda: pico.mcu.read_uint32(SCRATCH7), 200)
    return int(pico.mcu.read_uint32(SCRATCH7))


def in_use(pico: Pico) -> int:
    collect(pico)
    pico.run(50)
    return allocated(pico)
