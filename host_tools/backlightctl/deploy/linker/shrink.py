"""Passes over the folded program that leave less of it on the heap."""

import ast
from collections import Counter
from collections.abc import Collection, Iterator

Program = dict[str, ast.Module]


def _nodes(program: Program) -> Iterator[ast.AST]:
    for tree in program.values():
        yield from ast.walk(tree)


def drop_unused(program: Program, core: str, entries: Collection[str]) -> None:
    """Remove the classes and functions of the core that nothing names, such as another port's."""
    body = program[core].body
    while True:
        named = {node.id for node in _nodes(program) if isinstance(node, ast.Name)}
        unused = [
            node
            for node in body
            if isinstance(node, ast.ClassDef | ast.FunctionDef)
            and node.name not in named
            and node.name not in entries
        ]
        if not unused:
            return
        body[:] = [node for node in body if node not in unused]


def _mentions(cls: ast.ClassDef) -> Iterator[tuple[ast.AST, str]]:
    """Each node that names a member of the class from within it, and the field with the name."""
    for statement in cls.body:
        if isinstance(statement, ast.FunctionDef):
            yield statement, "name"
        else:
            yield from ((n, "id") for n in ast.walk(statement) if isinstance(n, ast.Name))
    for node in ast.walk(cls):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "L0":  # self
            yield node, "attr"


def share_private_names(program: Program) -> None:
    """Give each class's private members the names that locals have, which cost nothing more.

    A class that uses `getattr` is left alone, and so is a name that is used from outside.
    """
    classes = [node for node in _nodes(program) if isinstance(node, ast.ClassDef)]
    inside = Counter(
        getattr(node, field)
        for cls in classes
        if "getattr" not in {getattr(node, "id", "") for node in ast.walk(cls)}
        for node, field in _mentions(cls)
    )
    everywhere = Counter(
        getattr(node, field)
        for node in _nodes(program)
        for kind, field in ((ast.Attribute, "attr"), (ast.FunctionDef, "name"), (ast.Name, "id"))
        if isinstance(node, kind)
    )
    private = {
        name
        for name, count in inside.items()
        if name.startswith("_") and not name.startswith("__") and count == everywhere[name]
    }
    members: dict[str, dict[str, str]] = {}
    for cls in classes:  # a base comes before its subclasses
        inherited = [members.get(getattr(base, "id", ""), {}) for base in cls.bases]
        names = members[cls.name] = {old: new for each in inherited for old, new in each.items()}
        for node, field in list(_mentions(cls)):
            if (old := getattr(node, field)) in private:
                setattr(node, field, names.setdefault(old, f"L{len(names)}"))
