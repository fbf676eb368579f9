"""A board's values and the figures that follow from them, worked out at any corner."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self

from backlight import chips
from backlight.config.settings import SETTINGS

from .. import units
from . import keys
from .keys import MissingError
from .rule import Limit

_TOLERANCE_KEYS = {
    units.OHM: "resistor_tolerance",
    units.FARAD: "capacitor_tolerance",
    units.HENRY: "inductor_tolerance",
}


class Derived:
    """A figure of a design. One with a label is listed; a value of the same name replaces it."""

    def __init__(
        self, compute: Callable[[Any], float | None], label: str, unit: str, section: str
    ) -> None:
        self.compute, self.label, self.unit, self.section = compute, label, unit, section

    def __get__(self, design: "Circuit", _owner: type) -> Any:
        name, known = self.compute.__name__, design.worked_out
        if name in design.values:
            return design.values[name]
        if self not in known:
            known[self] = self.compute(design)
        return known[self]


def derived(label: str = "", unit: str = "", section: str = "") -> Callable[[Any], Derived]:
    """The function returns None where the figure does not apply."""
    return lambda compute: Derived(compute, label, unit, section)


class Circuit:
    """A board's values by name, with a chip's figures on top."""

    CHIP: ClassVar[str]
    KEYS: ClassVar[dict[str, keys.Key]]  # beyond the common ones, each as "table.name"
    DEFAULTS: ClassVar[dict[str, Any]] = {}
    SECTIONS: ClassVar[dict[str, str]] = {}  # where the datasheet treats each shared topic
    STRAYS: ClassVar[dict[str, str]] = {}  # what strays inside the chip, and its tolerance's figure

    def __init__(self, values: dict[str, Any], package: str = "") -> None:
        chip = chips.find(self.CHIP)
        self.chip: Any = chip  # the firmware's class, for its limits and formulas
        implied = {"strings": chip.STRINGS[0]} | {k: SETTINGS[k][1] for k in ("sync", "frequency")}
        if len(chip.TOPOLOGIES) == 1:  # a file that names another is refused for that alone
            implied["topology"] = chip.TOPOLOGIES[0]
            values = values | {"topology": chip.TOPOLOGIES[0]}
        self.defaults: dict[str, Any] = implied | self.DEFAULTS
        self.values = self.defaults | values
        self.package = package
        self._keys = keys.PATHS | self.KEYS
        self._paths = {path.partition(".")[2]: path for path in self._keys}
        self._factors: dict[str, float] = {}
        self._read: dict[str, None] = {}
        self.worked_out: dict[Derived, Any] = {}  # other values or corners get a copy without these

    def __getattr__(self, key: str) -> Any:
        if key not in self.values:
            raise MissingError(key)
        return self.given(key)

    def given(self, key: str, default: Any = None) -> Any:
        """A value at this corner."""
        if key not in self.values:
            return default
        self._read[key] = None
        return self.values[key] * self._factors[key] if key in self._factors else self.values[key]

    def stray(self, name: str) -> float:
        """The factor by which one of `STRAYS` is off at this corner."""
        self._read[name] = None
        return self._factors.get(name, 1.0)

    def at(self, **values: Any) -> Self:
        """This design with some values or figures replaced."""
        return self._copy(values=self.values | values)

    def corner(self, factors: dict[str, float]) -> Self:
        """This design with some parts, or some of `STRAYS`, off by a factor."""
        return self._copy(_factors=factors)

    def reads(self, *figures: Limit) -> list[str]:
        """The keys and strays on which some figures depend."""
        watched = self._copy(_read={})
        for figure in figures:
            if isinstance(figure, str):
                getattr(watched, figure)
        return list(watched._read)

    def tolerance(self, name: str) -> float:
        """As a fraction; 0 for what is no part."""
        if name in self.STRAYS:
            return float(getattr(self, self.STRAYS[name]))
        key = self.key(name)
        if not key or key.exact or key.kind not in _TOLERANCE_KEYS:
            return 0
        return float(self.values.get(_TOLERANCE_KEYS[str(key.kind)], 0) / 100)

    def _copy(self, **attributes: Any) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), worked_out={}, **attributes)
        return copy

    def cite(self, topic: str) -> str:
        return f"{self.CHIP} {self.SECTIONS.get(topic, topic)}"

    def path(self, name: str) -> str:
        return self._paths.get(name, name)

    def key(self, name: str) -> keys.Key | None:
        return self._keys.get(self.path(name))

    def unit(self, name: str) -> str:
        """Of a key or a figure."""
        key = self.key(name)
        if not key:
            return self._figures()[name].unit
        return units.PLAIN if key.kind == keys.WHOLE else str(key.kind)

    @classmethod
    @cache
    def _figures(cls) -> dict[str, Derived]:
        members = {name: m for base in cls.__mro__[::-1] for name, m in vars(base).items()}
        return {name: member for name, member in members.items() if isinstance(member, Derived)}
