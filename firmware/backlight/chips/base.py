"""What the rest of the firmware knows of a chip. Configuration values are in SI units."""

from ..errors import Refused

if False:
    from typing import Any

    from .seen import Seen

# Steps of a start sequence. An integer in the sequence is a wait in ms.
STRAPS = "straps"
SYNC = "sync"
ANALOG = "analog"
ENABLE = "enable"
STEADY = "steady"  # raise the dimming input that is not pulsed
DIAGNOSE = "diagnose"  # go on only if the flags show a chip that has a supply
PWM = "pwm"

# Causes that the chips share.
OPEN = "an open LED string"
SHORT = "shorted LEDs"
BYPASS = "a grounded cathode, whose string is lit with no current control"
GROUND = "an LED anode or cathode shorted to ground"

FAIL1 = 1
FAIL2 = 2

# What a flag that stays low calls for.
RIDE = "ride"
DERATE = "derate"
RESTART = "restart"

# What is measured or hinted of the panel. STARVED is only a hint: a low supply could have done it.
UNKNOWN, LIT, DARK, STARVED = range(4)
HEAVY_DUTY = 2500  # in 1/10,000, from where a cranking supply may not carry the load
SUPPLY = "supply"  # the fault of a chip that cannot run

CAPACITOR_TOLERANCE = 1.2
LEAST_LOW_S = 0.002  # of EN: the BD81A's Timing Chart. The other sheets give none
NO_CIRCUIT_S = 0.1  # EN-low time where nothing discharges VOUT and the board names no time


def ms(seconds: float) -> int:
    """Whole milliseconds, rounded up."""
    return int(seconds * 1000 + 0.999)


def gpio(wiring: "Any") -> "tuple[int, bool] | None":
    """(number, inverted) of a pin's wiring, or None where it is tied or not connected."""
    if isinstance(wiring, dict):
        return wiring["gpio"], wiring.get("invert", False)
    return (wiring, False) if isinstance(wiring, int) else None


class Meaning:
    """What one FAIL pin says when low. It is believed after `confirm_ms` without a break.

    `lit` are the causes that leave light, and `dark` those that do not.
    """

    def __init__(
        self,
        name: str,
        response: str,
        confirm_ms: int,
        lit: "tuple[str, ...]",
        dark: "tuple[str, ...]" = (),
    ) -> None:
        self.name = name
        self.response = response
        self.confirm_ms = confirm_ms
        self.lit = lit
        self.dark = dark

    def causes(self, measured: int) -> "tuple[str, ...]":
        if measured == DARK and self.dark:
            return self.dark
        return self.lit if measured == LIT else self.lit + self.dark


class Chip:
    """A chip's limits and start sequence, worked out for one configuration."""

    NAME = ""
    ENABLE_PIN = "en"
    PINS: "tuple[str, ...]" = ()
    SETTINGS: "tuple[str, ...]" = ()  # those that `config` may change, beyond the common ones
    TOPOLOGIES: "tuple[str, ...]" = ("boost",)
    STRINGS: "tuple[int, ...]" = (6, 5, 4, 3, 2, 1)
    MIN_ON_NS = 0
    MIN_OFF_NS = 0
    MIN_STEP_NS = 0
    UNSTABLE_NS = 0  # either side of `unstable_duty`
    ANALOG_MV = (0, 0)  # at `analog_floor`, and at full current
    OSCILLATOR_HZ = (0, 0)
    SYNC_RATIO = (1.0, 1.0)  # of the oscillator
    SPREAD_BY_SYNC = False
    NO_START = FAIL1 | FAIL2  # low from enable where it cannot run,
    NO_START_CAUSES: "tuple[str, ...]" = ()  # for want of supply or for these
    RUNS_UNWOKEN = True  # its datasheet lets the start go on under those flags
    TESTS_SUPPLY = False  # it does not wake on a low supply, which so cannot latch it in a start
    MOST_WAKE_MS = 1 << 28  # from enable to the rest of the start
    HICCUPS = 0  # the flag that pulses while the chip retries by itself
    LOW_AFTER_STOP = 0  # the flag that it pulls low for a while when EN falls
    LOADS_ENABLE = False  # its enable pin draws as much as a pull-down would

    low_while_off: "tuple[str, ...]" = ()  # inputs that may not go high while EN is low
    latches = True  # some protection holds until EN cycles
    pwm_pin = "pwm"
    steady_pin = ""
    analog_pin = ""
    analog_floor = 1.0  # of full current
    pwm_window = (0, 0)
    sync_window = (0, 0)
    sync_hz = 0
    unstable_duty = 0.0
    on_time_gain = 1  # of the LEDs, over the input's
    start_duties: "tuple[float, ...]" = (0,)  # the least in a start: the next after a lost one,
    hold_ms = 0  # and for how long
    discharge_ms = 0
    least_low_ms = 0  # however soon VOUT is seen to be down
    empties = False  # by a circuit of its own
    discharges = False  # whether something empties VOUT within `discharge_ms`
    latch_ms = 0  # LED on-time in which a short is sure to be flagged
    start: "tuple[str | int, ...]" = ()
    soft_start_ms = 1  # the wait that ends it
    meanings: "tuple[Meaning, ...]" = ()  # of FAIL1 and FAIL2

    def __init__(self, config: "dict[str, Any]") -> None:
        self.config = config
        self.pins = config.get("pins", {})
        self.straps: dict[str, bool] = {}  # levels to drive, as the chip sees them
        self.overdriven: list[str] = []  # straps that a GPIO may not drive high, but would
        self.topology = self.TOPOLOGIES[0]
        if len(self.TOPOLOGIES) > 1 or "topology" in config:
            self.topology = self.choice("topology", self.TOPOLOGIES)
        config.setdefault("strings", self.STRINGS[0])
        self.choice("strings", self.STRINGS)
        self.derive()
        self.start += (self.soft_start_ms,)
        self.require_gpio(self.ENABLE_PIN)
        self.require_gpio(self.pwm_pin)
        self.require_within("frequency", self.pwm_window)

    @classmethod
    def sync_limits(cls, fosc: float) -> "tuple[float, float]":
        """The lowest and the highest SYNC clock for an oscillator's frequency."""
        (least_hz, most_hz), (low, high) = cls.OSCILLATOR_HZ, cls.SYNC_RATIO
        return max(least_hz, low * fosc), min(most_hz, high * fosc)

    def derive(self) -> None:
        """Work out the attributes that depend on the configuration."""
        raise NotImplementedError

    def hint(self, seen: "Seen") -> int:
        """What the flags of a latch suggest of the panel.

        DARK brings a restart each second, so no reading of the sheet may let a dead string give it.
        """
        return UNKNOWN

    def short_ms(self, duty: int) -> int:
        """The time in which shorted LEDs are sure to latch, at a duty in 1/10,000."""
        return self.latch_ms * 10_000 // min(duty * self.on_time_gain + 1, 10_000)

    def need(self, key: str) -> "Any":
        if key not in self.config:
            raise Refused("config", "the %s's timing depends on %s: add it" % (self.NAME, key), key)
        return self.config[key]

    def choice(self, key: str, allowed: "tuple[Any, ...]") -> "Any":
        value = self.need(key)
        if value not in allowed:
            words = ", ".join([str(word) for word in allowed])
            raise Refused("range", "%s on the %s must be one of %s" % (key, self.NAME, words), key)
        return value

    def require_within(self, key: str, window: "tuple[int, int]") -> None:
        if not window[0] <= self.config[key] <= window[1]:
            limits = (key, self.NAME, window[0], window[1])
            raise Refused("range", "%s on this %s must be %d to %d Hz" % limits, key)

    def require_gpio(self, pin: str, key: str = "") -> None:
        if not gpio(self.pins.get(pin)):
            raise Refused("tied", "pin %s must be wired to a GPIO" % pin, key or pin)

    def strap(self, pin: str, high: bool, key: str, regulator_limited: bool = False) -> None:
        """Ask for a level on a strap. One that is not connected reads low."""
        wiring = self.pins.get(pin, "low")
        driven = gpio(wiring)
        if driven:
            self.straps[pin] = high
            if regulator_limited and not driven[1]:
                self.low_while_off += (pin,)
                if high:
                    self.overdriven.append(pin)
        elif high != (wiring == "high"):
            tie = "tied " + wiring if pin in self.pins else "not connected"
            words = (key, pin, "high" if high else "low", tie)
            raise Refused("tied", "this %s needs %s %s, but that pin is %s" % words, key)

    def derive_sync(self, fosc: float) -> None:
        lowest_hz, highest_hz = self.sync_limits(fosc)
        self.sync_window = (int(lowest_hz + 0.5), int(highest_hz + 0.5))
        mode = self.config["sync"]
        if mode == "spread" and not self.SPREAD_BY_SYNC:
            raise Refused("range", "sync on the %s is internal or a frequency" % self.NAME, "sync")
        if isinstance(mode, str):
            self.strap("sync", mode == "spread", "sync")
        else:
            self.require_gpio("sync", "sync")
            self.require_within("sync", self.sync_window)
            self.sync_hz = mode

    def derive_discharge(self, circuit_s: float = 0) -> None:
        """`circuit_s` is the worst case of the chip's own circuit, where it has one."""
        switched = bool(gpio(self.pins.get("discharge")))
        board_s = self.need("discharge_time") if switched else self.config.get("discharge_time", 0)
        self.empties = circuit_s > 0
        self.discharges = switched or self.empties
        self.least_low_ms = ms(max(board_s, LEAST_LOW_S))
        self.discharge_ms = ms(max(max(circuit_s, board_s) or NO_CIRCUIT_S, LEAST_LOW_S))

    def derive_analog(self, pin: str, floor: float) -> "tuple[str | int, ...]":
        """Use analog dimming if `pin` is on a GPIO, and return its part of the start sequence."""
        if not gpio(self.pins.get(pin)):
            return ()
        if self.config["analog_scale"] * 1000 + 0.5 < max(self.ANALOG_MV):
            message = "analog_scale must reach %d mV at %s" % (max(self.ANALOG_MV), pin)
            raise Refused("range", message, "analog_scale")
        self.analog_pin = pin
        self.analog_floor = floor
        return ANALOG, ms(self.config["analog_settle"])

    def highest_vout(self, ovp_pin_v: float, rating_v: float) -> float:
        """An open string drives VOUT to the OVP threshold; with no divider given, to the rating."""
        top, bottom = self.config.get("r_ovp_top"), self.config.get("r_ovp_bottom")
        return ovp_pin_v * (top + bottom) / bottom if top and bottom else rating_v
