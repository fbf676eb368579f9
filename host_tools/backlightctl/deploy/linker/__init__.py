"""Makes the firmware's many modules into few and small ones, as a linker would.

On a Pico each import costs 10 ms of littlefs look-ups, and each module, constant and name stays
on the heap. No statement changes its order, and public attributes and methods keep their names.
"""

import ast
from collections.abc import Collection

from . import shrink
from .fold import CORE, ENTRY, Folder


def link(
    sources: dict[str, str],
    packages: Collection[str],
    plugins: dict[str, str],
    apart: Collection[str],
) -> dict[str, str]:
    """Source by module name.

    `plugins` are the classes that will be looked up by name, with their modules. The modules
    that are `apart` stay modules, to be loaded when they are needed.
    """
    program = Folder(sources, packages, plugins, apart).fold()
    shrink.drop_unused(program, CORE, [ENTRY])
    shrink.share_private_names(program)
    parents = {name.rsplit(".", depth)[0] for name in program for depth in (1, 2)}
    return dict.fromkeys(sorted(parents), "") | {
        name: _text(tree) for name, tree in program.items()
    }


def _text(tree: ast.Module) -> str:
    """`a, b = c, d` makes no tuple on MicroPython, but with unparse's brackets it would."""
    for node in ast.walk(tree):
        match node:
            case ast.Assign(targets=[ast.Tuple()], value=ast.Tuple(elts=values)):
                node.value = ast.Name(", ".join(map(ast.unparse, values)))
    return ast.unparse(ast.fix_missing_locations(tree))
