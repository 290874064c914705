"""Names for states of the code, so that a result's file name says which code made it.

Snakemake does not see imports, and goes by modification times. A fingerprint follows the imports
and reads the syntax tree: it ignores comments, docstrings, layout, `touch` and `git checkout`.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from drbfpu.bench.cases import digest

PACKAGE = Path(__file__).parents[1]
_OWN = Path(__file__).read_bytes()


def fingerprint(
    modules: Iterable[str] = (),
    files: Iterable[str | Path] = (),
    settings: object = None,
    without: tuple[str, ...] = (),
) -> str:
    """A digest of modules with all that they import from this package, of files and of settings."""
    code = {module: _parsed(module)[0] for module in imported(modules, without)}
    contents = [hashlib.sha256(Path(file).read_bytes()).hexdigest() for file in files]
    return digest([code, contents, settings])


def imported(modules: Iterable[str], without: tuple[str, ...] = ()) -> set[str]:
    """The modules and what they import, also inside functions, stopping at prefixes `without`."""
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += [name for name in _parsed(module)[1] if not name.startswith(without)]
    return found


def snapshot() -> str:
    """A cheap digest that changes whenever a source file is written."""
    return digest(sorted(file.stat().st_ctime_ns for file in PACKAGE.rglob("*.py")))


def source(module: str) -> Path:
    """Where a module of this package lives."""
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _parsed(module: str) -> tuple[str, frozenset[str]]:
    """A module's digest, and the modules of this package that it imports."""
    content = source(module).read_bytes()
    # Parsing the package takes a second, which every call of Snakemake would pay.
    key = hashlib.sha256(_OWN + f"{sys.version}{module}".encode() + content).hexdigest()
    note = PACKAGE / "__pycache__" / "fingerprints" / f"{module}.{key[:20]}.json"
    try:
        code, names = json.loads(note.read_bytes())
    except (OSError, ValueError):
        code, names = _parse(module, content)
        with suppress(OSError):  # a note that is cut short is no JSON, and is made again
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_text(json.dumps([code, names]))
    return code, frozenset(name for name in names if source(name).is_file())


def _parse(module: str, content: bytes) -> tuple[str, list[str]]:
    tree = ast.parse(content, source(module))
    names: set[str] = set()
    for statement in _statements(tree):
        if isinstance(statement, ast.Import):
            names.update(alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            parents = module.split(".")[: -statement.level] if statement.level else []
            base = ".".join(filter(None, [*parents, statement.module]))
            names.update([base, *(f"{base}.{alias.name}" for alias in statement.names)])
        elif isinstance(statement, ast.Module | ast.ClassDef | ast.FunctionDef):
            statement.body = statement.body[ast.get_docstring(statement) is not None :]
    return digest(ast.dump(tree), 20), sorted(n for n in names if n.startswith("drbfpu."))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """All statements that can run. Imports made only for the type checker cannot."""
    yield node
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.If) and getattr(child.test, "id", "") == "TYPE_CHECKING":
            for statement in child.orelse:
                yield from _statements(statement)
        elif not isinstance(child, ast.expr):
            yield from _statements(child)
