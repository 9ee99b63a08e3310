"""Hash the code that a job runs: Snakemake does not notice edits to an imported package.

Imports are followed through syntax trees, so nothing is loaded, and comments, docstrings and layout do not count.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from bisslb.registry import METHODS

_PACKAGE = Path(__file__).resolve().parents[2]
# A method's own line of the registry is hashed with that method; the other lines must not count.
_UNCOUNTED = ("bisslb.registry", "bisslb.version")
_BRIDGE = "bisslb.competitors.original"


def code_fingerprint(*roots: str | Path, skip: Iterable[str] = ()) -> str:
    """A hash of ``roots`` (scripts as paths, modules by name) and of all they import from this package.

    Modules and packages named in ``skip`` are neither hashed nor followed.
    """
    return _fingerprint(roots, (*_UNCOUNTED, *skip))


@cache
def method_fingerprint(method: str, implementation: str = "native") -> str:
    """A hash of one method's code and of its line in the registry, label and colour aside."""
    entry = METHODS[method]
    module, name = entry.estimator.split(":")
    parts = [entry.estimator, repr(sorted(entry.defaults.items())), code_fingerprint(*_homes(module, name))]
    if implementation == "original":
        parts += [code_fingerprint(_BRIDGE), *(path.read_text("utf-8") for path in sorted(_PACKAGE.rglob("*.R")))]
    return _digest(parts)


def modules_in(package: str) -> list[str]:
    """The modules of ``package``, for code that imports them by name."""
    folder = _PACKAGE.joinpath(*package.split(".")[1:])
    return sorted(f"{package}.{path.stem}" for path in folder.glob("*.py") if path.stem != "__init__")


def page_fingerprint() -> str:
    """A hash of the templates, style and scripts of a result folder's report."""
    return _digest(path.read_text("utf-8") for path in sorted(_PACKAGE.glob("analysis/report/assets/*.*")))


def reader_modules() -> list[str]:
    """The readers of all formats, which ``read_matrix`` loads by name."""
    families = sorted(path.parent.name for path in _PACKAGE.glob("io/*/__init__.py"))
    return [module for family in families for module in modules_in(f"bisslb.io.{family}")]


def modules_used(*roots: str | Path, skip: Iterable[str] = ()) -> list[str | Path]:
    """``roots`` and every module of this package that they import, directly or not."""
    skipped = tuple(f"{name}." for name in skip)
    found: list[str | Path] = []
    waiting = list(roots)
    while waiting:
        source = waiting.pop()
        if source not in found and not f"{source}.".startswith(skipped):
            found.append(source)
            waiting += _imports(source)
    return found


@cache
def _fingerprint(roots: tuple[str | Path, ...], skip: tuple[str, ...]) -> str:
    return _digest(sorted(_source_digest(source) for source in modules_used(*roots, skip=skip)))


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _file(module: str) -> Path | None:
    top, *rest = module.split(".")
    if top != _PACKAGE.name:
        return None
    stem = _PACKAGE.joinpath(*rest)
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def _tree(source: str | Path) -> ast.Module:
    path = source if isinstance(source, Path) else _file(source)
    if path is None:
        raise ModuleNotFoundError(f"no module named {source!r}")
    return ast.parse(path.read_bytes(), filename=str(path))


def _is_inert(node: ast.AST) -> bool:
    """Whether ``node`` is a docstring or a block for the type checker alone."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING" and not node.orelse


@cache
def _source_digest(source: str | Path) -> str:
    return _digest(_tokens(_tree(source)))


def _tokens(node: object) -> Iterator[str]:
    """Like ``ast.dump``, without empty fields, of which each Python release has a different set."""
    if isinstance(node, ast.AST):
        yield f"{type(node).__name__}("
        for name, value in ast.iter_fields(node):
            if value is not None and value != []:
                yield name
                yield from _tokens(value)
        yield ")"
    elif isinstance(node, list):
        for item in node:
            if not _is_inert(item):
                yield from _tokens(item)
    else:
        yield repr(node)


@cache
def _imports(source: str | Path) -> list[str]:
    modules: list[str] = []
    waiting: list[ast.AST] = [_tree(source)]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names if _file(alias.name)]
        elif isinstance(node, ast.ImportFrom):
            modules += [home for alias in node.names for home in _homes(_imported_from(node, source), alias.name)]
        elif not _is_inert(node):
            waiting += ast.iter_child_nodes(node)
    return modules


def _imported_from(node: ast.ImportFrom, source: str | Path) -> str:
    if not node.level:
        return node.module or ""
    parts = [*str(source).split("."), *(["__init__"] if _is_package(str(source)) else [])]
    return ".".join([*parts[: -node.level], *filter(None, [node.module])])


def _is_package(module: str) -> bool:
    path = _file(module)
    return path is not None and path.name == "__init__.py"


def _homes(module: str, name: str) -> list[str]:
    """Where ``from module import name`` leads. A package that only passes a name on, lazily or not, is left out."""
    if not _is_package(module):
        return [module] if _file(module) else []
    # Names are compared as text: some file systems would take BiBit for bibit.py.
    if name in (path.stem for path in _PACKAGE.joinpath(*module.split(".")[1:]).iterdir()):
        return [f"{module}.{name}"]
    for node in ast.walk(_tree(module)):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                if name == (alias.asname or alias.name):
                    return _homes(_imported_from(node, module), alias.name)
    return [module]
