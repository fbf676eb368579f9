"""Values as a schematic has them, to and from SI numbers."""

import math
import re
import unicodedata

OHM, FARAD, HENRY, VOLT, AMP, HERTZ, SECOND, WATT = "Ω", "F", "H", "V", "A", "Hz", "s", "W"
PERCENT, CELSIUS, LUX, THERMAL, PLAIN = "%", "°C", "lx", "°C/W", ""
KELVIN = "K"

_SPELLINGS = {
    OHM: ("ω", "ohm", "ohms", "r"),
    FARAD: ("f",),
    HENRY: ("h",),
    VOLT: ("v",),
    AMP: ("a",),
    HERTZ: ("hz",),
    SECOND: ("s", "sec", "secs", "second", "seconds"),
    WATT: ("w",),
    PERCENT: ("%",),
    CELSIUS: ("°c", "c", "oc", "degc"),
    KELVIN: ("k", "°k"),
    LUX: ("lx", "lux"),
    THERMAL: ("°c/w", "c/w", "k/w"),
    PLAIN: (),
}
_EXAMPLES = {
    OHM: '"4k7" or "75m"',
    FARAD: '"40uF"',
    HENRY: '"22uH"',
    VOLT: '"3.2V"',
    AMP: '"76mA"',
    HERTZ: '"200Hz" or "300kHz"',
    SECOND: '"300ms" or "2s"',
    WATT: '"1W"',
    PERCENT: "40",
    CELSIUS: '"85C"',
    KELVIN: '"3435K"',
    LUX: "100",
    THERMAL: '"30C/W"',
    PLAIN: "2.2",
}
_POWERS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6}
_PREFIXES = {
    OHM: "mkM",
    FARAD: "pnuμm",
    HENRY: "nuμm",
    VOLT: "m",
    AMP: "uμm",
    HERTZ: "kM",
    SECOND: "uμm",
    WATT: "m",
    LUX: "k",
}
_LONG_TIMES_S = dict.fromkeys(("min", "mins", "minute", "minutes"), 60)
_LONG_TIMES_S |= dict.fromkeys(("h", "hr", "hour", "hours"), 3600)
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:e([-+]?\d{1,2}))? ?(\D*)", re.I | re.A)
_INFIX = re.compile(r"(\d*)([^\d\s.,+-])(\d+) ?(\D*)", re.A)  # 4k7, R075, 3V2


def parse(value: object, unit: str) -> float:
    """Raises ValueError with a message that says what to write."""
    advice = f"write it like {_EXAMPLES[unit]}"
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"is not a number: {advice}")
    text = unicodedata.normalize("NFKC", str(value)).replace("\N{MINUS SIGN}", "-")
    text = " ".join(text.split())
    if len(text) > 40:
        raise ValueError(f"is too long for a number: {advice}")
    if match := _NUMBER.fullmatch(text):
        digits, exponent, suffix = match[1], int(match[2] or 0), match[3]
    elif (match := _INFIX.fullmatch(text)) and (unit, match[2].lower()) != (SECOND, "h"):
        # 4k7 is 4.7k, but 1h30 is not 1.3 hours.
        digits, exponent, suffix = f"{match[1]}.{match[3]}", 0, match[2] + match[4]
    else:
        raise ValueError(f"is not a number: {advice}")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".").rstrip("0").rstrip(".")
        raise ValueError(f"could be {whole} or {decimal}: write the one that you mean")
    number = float(digits.replace(",", ".") + f"e{exponent}")
    suffix = suffix.replace(" ", "")
    if unit == SECOND and suffix.lower() in _LONG_TIMES_S:
        return number * _LONG_TIMES_S[suffix.lower()]
    # Nobody has a 40 F capacitor, and a bare time could be either seconds or ms.
    if not suffix and number and (unit == SECOND or (unit in (FARAD, HENRY) and number >= 1e-3)):
        raise ValueError(f"needs its unit: {advice}")
    return float(digits.replace(",", ".") + f"e{exponent + _power(suffix, unit, advice)}")


def _power(suffix: str, unit: str, advice: str) -> int:
    allowed = _PREFIXES.get(unit, "")
    for spelling in (*_SPELLINGS[unit], ""):
        if not suffix.lower().endswith(spelling):
            continue
        prefix = suffix[: len(suffix) - len(spelling)]
        if prefix in ("m", "M") and prefix not in allowed and prefix.swapcase() in allowed:
            raise ValueError(f"is ambiguous, as m is milli and M is mega: {advice}")
        prefix = "M" if prefix.lower() == "meg" else prefix if prefix == "M" else prefix.lower()
        if prefix == "" or (len(prefix) == 1 and prefix in allowed):
            return _POWERS[prefix]
    raise ValueError(f"has the wrong unit: {advice}")


def show(number: float, unit: str, digits: int = 3) -> str:
    """Text that `parse` takes back, such as "4.7 kΩ"."""
    if unit not in _PREFIXES or not number:
        return f"{float(f'{number:.{digits + 1}g}'):g} {unit}".rstrip()
    rounded = float(f"{number:.{digits}g}")
    power = min(6, max(-12, math.floor(math.log10(abs(rounded)) / 3 + 1e-9) * 3))
    prefix = next(prefix for prefix, exponent in _POWERS.items() if exponent == power)
    return f"{rounded / 10**power:g} {prefix}{unit}"
