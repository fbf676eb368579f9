"""Byte 0x03 on an open console, through MicroPython's own USB input and REPL."""

from support import INTERNAL

IMPROV = b"IMPROV\x01\x03\x02\x02\x00\xe5\n"


def test_a_probe_is_junk_and_stock_mpremote_still_gets_in(rig):
    pico = rig(power=INTERNAL)
    pico.request("set", "40")
    pico.run(100)
    assert pico.exchange(IMPROV).startswith(b"err unknown")
    pico.run(200)
    assert (pico.level(pico.gpios["en"]), pico.request("status")["level"]) == (True, 40)
    result = pico.host("mpremote", "connect", "{port}", "eval", "6 * 7")
    assert (result.returncode, result.stdout.strip(), result.stderr) == (0, "42", "")
    assert not pico.level(pico.gpios["en"])


def test_mpremotes_keys_open_the_raw_repl_even_in_one_packet(rig):
    pico = rig(power=INTERNAL)
    pico.send(b"\r\x03\r\x01")
    pico.run(300)
    assert pico.received.endswith(b"raw REPL; CTRL-B to exit\r\n>")
