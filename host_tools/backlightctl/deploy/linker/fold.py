"""Folds the modules that always run into `backlight.app`.

Constants are put where they are used, globals become G0, G1, ..., and locals L0, L1, ...
"""

import ast
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

CORE, ENTRY = "backlight.app", "App"
# Under these names MicroPython first searches the filesystem; with a "u" in front it does not.
_OVERRIDABLE = ("array", "binascii", "json", "machine", "os", "select", "time")
_Scoped = ast.FunctionDef | ast.Lambda | ast.ListComp | ast.DictComp | ast.GeneratorExp


@dataclass(frozen=True)
class _Symbol:
    module: str
    name: str  # empty for the module itself


REGISTRY = _Symbol("backlight.plugins", "LINKED")


class Folder:
    def __init__(
        self,
        sources: dict[str, str],
        packages: Collection[str],
        plugins: dict[str, str],
        apart: Collection[str],
    ) -> None:
        self.trees = {name: _strip(ast.parse(source)) for name, source in sources.items()}
        self.packages = packages
        self.plugins = plugins
        order: list[str] = []
        for root in (CORE, *plugins.values()):
            self._add_in_import_order(root, order)
        self.folded = [name for name in order if name not in apart]
        for root in apart:
            self._add_in_import_order(root, order)
        self.apart = [name for name in order if name not in self.folded]
        nodes = (node for tree in self.trees.values() for node in ast.walk(tree))
        self.keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        self.constants: dict[_Symbol, Any] = {}
        self.short_names = {_Symbol(CORE, ENTRY): ENTRY}

    def fold(self) -> dict[str, ast.Module]:
        core = [statement for name in self.folded for statement in _Module(self, name).rewrite()]
        for name, module in self.plugins.items():
            found = self.short_names[_Symbol(module, name)]
            core += ast.parse(f"{self.short_names[REGISTRY]}[{name!r}] = {found}").body
        linked = {CORE: core} | {name: _Module(self, name).rewrite() for name in self.apart}
        return {name: ast.Module(body, []) for name, body in linked.items()}

    def imported(self, module: str, node: ast.ImportFrom) -> Iterator[tuple[str, _Symbol]]:
        """What a relative import binds."""
        home = module if module in self.packages else module.rpartition(".")[0]
        source = ".".join(filter(None, (home.rsplit(".", node.level - 1)[0], node.module)))
        for alias in node.names:
            child = f"{source}.{alias.name}"
            symbol = _Symbol(child, "") if child in self.trees else _Symbol(source, alias.name)
            yield alias.asname or alias.name, symbol

    def _add_in_import_order(self, module: str, order: list[str]) -> None:
        if module in self.trees and module not in order:
            for node in ast.walk(self.trees[module]):
                if isinstance(node, ast.ImportFrom) and node.level:
                    for _, symbol in self.imported(module, node):
                        if symbol.module != CORE:
                            self._add_in_import_order(symbol.module, order)
            order.append(module)


class _Module(ast.NodeTransformer):
    def __init__(self, folder: Folder, name: str) -> None:
        self._folder = folder
        self._name = name
        self._globals: dict[str, _Symbol] = {}
        self._scopes: list[dict[str, str]] = []
        self._class_names: set[str] = set()  # of the class body that is being visited
        self._borrowed: set[str] = set()  # from the core, by a module that is apart

    def rewrite(self) -> list[ast.stmt]:
        tree = self._folder.trees[self._name]
        self._globals = {name: _Symbol(self._name, name) for name in _bound(tree)}
        body = [
            new for old in tree.body if not self._fold_constant(old) and (new := self.visit(old))
        ]
        if self._borrowed:
            body.insert(0, ast.ImportFrom(CORE, [ast.alias(n) for n in sorted(self._borrowed)], 0))
        return [statement for statement in body if not isinstance(statement, ast.Pass)]

    def _fold_constant(self, node: ast.stmt) -> bool:
        """Take in `NAME = 5`, `A, B = 1, 2` or `A, B = range(2)`, of numbers or words."""
        if not isinstance(node, ast.Assign):
            return False
        target = node.targets[0]
        names = [getattr(n, "id", "") for n in getattr(target, "elts", [target])]
        known = {
            n: self._folder.constants[s]
            for n, s in self._globals.items()
            if s in self._folder.constants
        }
        try:
            code = compile(ast.Expression(node.value), self._name, "eval")
            value = eval(code, {"__builtins__": {"range": range}}, known)
        except NameError:
            return False
        values = list(value) if isinstance(target, ast.Tuple) else [value]
        if not all(n.isupper() for n in names) or not all(isinstance(v, int | str) for v in values):
            return False
        self._folder.constants.update(
            {self._globals[n]: v for n, v in zip(names, values, strict=True)}
        )
        return True

    def _refer(self, symbol: _Symbol, context: ast.expr_context) -> ast.expr | None:
        """None where the source can stand as it is."""
        if symbol in self._folder.constants:
            return ast.Constant(self._folder.constants[symbol])
        return (
            ast.Name(self._short(symbol), context) if symbol.module in self._folder.folded else None
        )

    def _short(self, symbol: _Symbol) -> str:
        names = self._folder.short_names
        name = names.setdefault(symbol, f"G{len(names)}")
        if self._name not in self._folder.folded:
            self._borrowed.add(name)
        return name

    def _global(self, node: ast.expr) -> _Symbol | None:
        if not isinstance(node, ast.Name):
            return None
        hidden = any(node.id in names for names in (self._class_names, *self._scopes))
        return None if hidden else self._globals.get(node.id)

    def visit_Import(self, node: ast.Import) -> ast.stmt:
        [name] = (alias.name for alias in node.names)
        return ast.Import([ast.alias("u" + name, name)]) if name in _OVERRIDABLE else node

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.stmt:
        if not node.level:
            return ast.ImportFrom(
                "u" * (node.module in _OVERRIDABLE) + f"{node.module}", node.names, 0
            )
        left: list[ast.alias] = []
        source = ""
        for alias, (name, symbol) in zip(
            node.names, self._folder.imported(self._name, node), strict=True
        ):
            self._globals[name] = symbol
            if symbol.module not in self._folder.folded and symbol not in self._folder.constants:
                left.append(alias)
                source = symbol.module if symbol.name else symbol.module.rpartition(".")[0]
        return ast.ImportFrom(source, left, 0) if left else ast.Pass()

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        owner = self._global(node.value)
        if owner and not owner.name and owner.module in self._folder.folded:
            return self._refer(_Symbol(owner.module, node.attr), node.ctx) or node
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if symbol := self._global(node):
            return self._refer(symbol, node.ctx) or node
        if node.id not in self._class_names:
            node.id = self._local(node.id)
        return node

    def _local(self, name: str) -> str:
        return next((scope[name] for scope in reversed(self._scopes) if name in scope), name)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(self._local(node.arg))

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        node.name = node.name and self._local(node.name)
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self._rename_definition(node)
        node.bases = [self.visit(base) for base in node.bases]
        self._class_names = _bound(node)
        node.body = [self.visit(statement) for statement in node.body]
        self._class_names = set()
        return node

    def _rename_definition(self, node: ast.ClassDef | ast.FunctionDef) -> None:
        if not self._class_names and self._name in self._folder.folded:
            node.name = self._short(self._globals[node.name])

    def visit_FunctionDef(self, node: _Scoped) -> ast.AST:
        if isinstance(node, ast.FunctionDef):
            self._rename_definition(node)
        taken = sum(map(len, self._scopes))
        parameters = [
            n.arg for n in ast.walk(getattr(node, "args", ast.Pass())) if isinstance(n, ast.arg)
        ]
        names = [*parameters, *sorted(_bound(node) - set(parameters))]
        kept = self._folder.keywords & set(parameters)
        self._scopes.append({n: n if n in kept else f"L{taken + i}" for i, n in enumerate(names)})
        outer, self._class_names = self._class_names, set()
        self.generic_visit(node)
        self._class_names = outer
        self._scopes.pop()
        return node

    visit_Lambda = visit_ListComp = visit_DictComp = visit_GeneratorExp = visit_FunctionDef  # noqa: N815


def _bound(scope: ast.AST) -> set[str]:
    """The names that a scope assigns or defines, imports aside."""
    names = set()
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            names.add(node.name)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        if not isinstance(node, _Scoped | ast.ClassDef):
            names |= _bound(node)
    return names


class _Stripper(ast.NodeTransformer):
    """Removes what only a type checker reads."""

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if getattr(node.test, "id", "") == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return ast.copy_location(
            ast.Assign([node.target], node.value) if node.value else ast.Pass(), node
        )

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)


def _strip(tree: ast.Module) -> ast.Module:
    _Stripper().visit(tree)
    return tree
