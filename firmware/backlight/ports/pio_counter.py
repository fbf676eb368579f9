"""Counts a clock's edges with the rp2's PIO, which can read a pin that PWM drives."""

# The assembler's words exist only while it runs the program, and an ESP32 has no `rp2`.
# ruff: noqa: F821
# mypy: ignore-errors

import time

import machine
import rp2

_BLOCK, _MACHINE = 1, 7  # the last that an RP2040 has, which a user's code is least likely to use
_GPIOS = 32  # a higher one needs the whole block's base moved
_GATE_MS = 20  # long beside an interrupt, which can delay either reading of the time


@rp2.asm_pio()
def _await_edges() -> None:
    pull()
    mov(x, osr)
    label("edge")
    wait(0, pin, 0)
    wait(1, pin, 0)
    jmp(x_dec, "edge")
    push()


def frequency_hz(gpio: int, expected_hz: int) -> "int | None":
    """None if the PIO is taken, or the edges come at under a quarter of the rate expected."""
    try:
        counter = rp2.StateMachine(_MACHINE)
        if gpio >= _GPIOS or counter.active():
            return None
        counter.init(_await_edges, in_base=machine.Pin(gpio))
    except (OSError, ValueError):
        return None
    edges = expected_hz * _GATE_MS // 1000
    try:
        counter.active(1)
        counter.put(edges - 1)
        began = time.ticks_us()
        while True:
            done, took_us = counter.rx_fifo(), time.ticks_diff(time.ticks_us(), began)
            if done:
                return edges * 1_000_000 // took_us
            if took_us > 4000 * _GATE_MS:
                return None
    finally:
        counter.active(0)
        rp2.PIO(_BLOCK).remove_program(_await_edges)
