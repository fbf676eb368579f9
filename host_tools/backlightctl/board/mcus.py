"""The MCUs that the firmware runs on, and which of their pins are good for what."""

from collections.abc import Container
from dataclasses import dataclass

from backlight.ports.timebase import Ledc, Slice


@dataclass(frozen=True)
class Mcu:
    name: str
    title: str
    platform: str  # MicroPython's sys.platform
    counter: Slice | Ledc
    gpios: Container[int]
    adc: Container[int]
    good: tuple[int, ...]  # free of every catch below; on rp2, the first three on their own slices
    flash: Container[int] = ()
    console: Container[int] = ()
    input_only: Container[int] = ()
    strapping: Container[int] = ()  # these also glitch during a reset
    reserved: Container[int] = ()  # taken on many boards or modules
    dac: Container[int] = ()

    @property
    def adc_mv(self) -> tuple[int, int]:
        """The range within which the ADC can tell a voltage from a short or an open wire."""
        return (150, 3050) if self.platform == "esp32" else (30, 3270)


_RP2_GOOD = (2, 3, 6, 10, 11, 12, 13, 14, 8, 16, 18, 20)
MCUS = {
    mcu.name: mcu
    for mcu in (
        Mcu(
            "rp2040",
            "RP2040",
            "rp2",
            Slice(125_000_000),
            gpios=range(30),
            adc=range(26, 30),
            good=_RP2_GOOD,
            reserved=(23, 24, 25, 29),
        ),
        Mcu(
            "rp2350",
            "RP2350",
            "rp2",
            Slice(150_000_000),
            gpios=range(48),
            adc=(*range(26, 30), *range(40, 48)),
            good=_RP2_GOOD,
            reserved=(23, 24, 25, 29),
        ),
        Mcu(
            "esp32",
            "ESP32",
            "esp32",
            Ledc(16),
            gpios=(*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)),
            adc=(0, 2, 4, 12, 13, 14, 15, 25, 26, 27, *range(32, 40)),
            good=(18, 19, 21, 22, 23, 32, 33, 27, 4, 13, 25, 26),
            flash=range(6, 12),
            console=(1, 3),
            input_only=range(34, 40),
            strapping=(0, 2, 5, 12, 14, 15),
            reserved=(16, 17),
            dac=(25, 26),
        ),
        Mcu(
            "esp32s3",
            "ESP32-S3",
            "esp32",
            Ledc(13),
            gpios=(*range(22), *range(26, 49)),
            adc=range(1, 21),
            good=(38, 21, 39, 40, 41, 42, 47, 4, 5, 6, 7, 8),
            flash=range(26, 33),
            console=(19, 20),
            strapping=(0, 3, 18, 43, 44, 45, 46),
            reserved=range(33, 38),
        ),
        Mcu(
            "esp32c3",
            "ESP32-C3",
            "esp32",
            Ledc(13),
            gpios=range(22),
            adc=range(6),
            good=(4, 5, 7, 0, 1, 3, 10),
            flash=range(11, 18),
            console=(18, 19),
            strapping=(2, 6, 8, 9, 20, 21),
        ),
    )
}
_ALIASES = {"pico": "rp2040", "picow": "rp2040", "pico2": "rp2350", "pico2w": "rp2350"}


def find(name: str) -> Mcu | None:
    plain = "".join(letter for letter in name.lower() if letter.isalnum())
    return MCUS.get(_ALIASES.get(plain, plain))


def of_machine(machine: str) -> Mcu | None:
    """The MCU in MicroPython's description, such as "Raspberry Pi Pico with RP2040"."""
    plain = machine.rpartition(" with ")[2].lower().replace("-", "")
    if plain.startswith(("esp32pico", "esp32d0", "esp32u4")):
        return MCUS["esp32"]
    for name in ("rp2040", "rp2350", "esp32s3", "esp32c3"):
        if plain.startswith(name):
            return MCUS[name]
    return MCUS.get(plain)
