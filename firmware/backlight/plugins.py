"""Finds a chip's or an input's class by name, and loads its module only then."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

LINKED: "dict[str, Any]" = {}  # `flash` puts here the classes that it has linked in


def load(module: str, name: str) -> "Any":
    return LINKED.get(name) or getattr(__import__(module, None, None, (name,)), name)
