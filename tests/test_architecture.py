"""The firmware's imports all run one way."""

import ast

import pytest

from backlightctl import resources

# From the bottom up. A module imports only from the layers below its own, and its own package.
LAYERS = (
    ("__init__", "errors", "plugins", "tables", "timebase", "faultlog"),
    ("levels", "chips", "ports", "store", "link"),
    ("curves", "pulses", "retained"),
    ("plan", "settings", "dimmer", "arbiter", "inputs"),
    ("supervisor",),
    ("recovery",),
    ("controller",),
    ("keeper", "report", "light"),
    ("commands", "rescue"),
    ("service",),
    ("app",),
)
LAYER = {name: index for index, names in enumerate(LAYERS) for name in names}
MAY_USE = {
    "machine": {"ports"},
    "select": {"ports"},
    "time": {"ports", "app", "service", "rescue", "light"},
    "os": {"store"},
}
FILES = sorted(path.relative_to(resources.PACKAGE) for path in resources.PACKAGE.rglob("*.py"))


def imports(node):
    """Those that run: not the ones for the type checker."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


@pytest.mark.parametrize("path", FILES, ids=str)
def test_a_module_imports_only_what_lies_below_it(path):
    own = path.parts[0].removesuffix(".py")
    assert own in LAYER
    for node in imports(ast.parse((resources.PACKAGE / path).read_text())):
        module, level = getattr(node, "module", None), getattr(node, "level", 0)
        for name in [module.partition(".")[0]] if module else [n.name for n in node.names]:
            if not level:
                assert own in MAY_USE.get(name, {own})
                assert name != "backlightctl"
            elif level == len(path.parts):
                assert LAYER.get(name, 0) < LAYER[own], name
