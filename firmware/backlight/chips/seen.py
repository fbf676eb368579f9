"""The record from which a chip gives its hint, and the policy picks its row."""


class Seen:
    """One look at the flags and VOUT. It is filled anew at each step, so that none allocates."""

    def __init__(self) -> None:
        self.low = 0  # the flags
        self.vanished = False  # VOUT has fallen with no flag, and nothing else is seen
        self.latched_ms = 0  # how long the latch has stood
        self.measured = 0  # UNKNOWN, LIT or DARK, by VOUT
        self.duty = 0  # on the PWM pin, in 1/10,000
        self.pulsing = False  # the chip keeps retrying by itself
        self.no_supply = False  # the flags are as a want of supply leaves them,
        self.overridden = False  # and were so at the start, too
        self.fail1_ms = -1  # how long FAIL1 has been low
        self.fail1_with = False  # it fell with FAIL2, as when an open string drives VOUT into OVP
        self.fail1_before = False  # it fell about one SCP delay or more before FAIL2
        self.with_start = False  # the latch came with the chip's last start
        self.short_due = False  # it came when shorted LEDs would have latched
        self.lost_start = False  # that start was the chip's own, with no starting duty
        self.too_dim = False  # it was ours, and its starting duty can be raised
        self.repeats = 0  # restarts in a row that have not helped
        self.remembered = False  # a lasting fault is on record
