"""A problem in words, for pictures and pages."""

from collections.abc import Mapping
from typing import Any

from drbfpu.model.conditions import Condition, Dirichlet, Neumann, Robin, Several, is_array
from drbfpu.model.problem import Statement


def describe(problem: Statement) -> dict[str, Any]:
    """Plain text and lists. `equations` has pairs of a key and its value."""
    time, body = problem.time, problem.elasticity
    stated = {
        "elasticity": body
        and {key: value for key, value in vars(body).items() if value is not None},
        "operator": problem.equations.get("u") if problem.unknowns == ("u",) else problem.equations,
        "source": problem.source,
        "constants": problem.constants,
        "coordinates": "axisymmetric" * problem.axisymmetric,
        "point sources": [vars(source) for source in problem.point_sources],
        "time": time
        and {key: getattr(time, key) for key in ("end", "step", "initial", "capacity")},
        "exact": problem.exact,
        "eigenvalues": problem.eigenvalues,
        "accuracy": problem.accuracy,
    }
    return {
        "kind": "modes" if problem.eigenvalues else "elasticity" if body else "field",
        "axisymmetric": problem.axisymmetric,
        "equations": [[key, text] for key, value in stated.items() if (text := _text(value))],
        "materials": [
            [own.name or f"material {n + 1}", _text(own.constants)]
            for n, own in enumerate(problem.materials)
        ],
        "boundary": [[_selection(entry), _condition(entry)] for entry in problem.boundary],
    }


def _text(data: Any) -> str:
    if isinstance(data, Mapping):
        return ", ".join(
            f"{key}: {_text(value)}" for key, value in data.items() if value is not None
        )
    if isinstance(data, list | tuple) and len(data) <= 12:
        return f"[{'; '.join(map(_text, data))}]" if data else ""
    return (
        ""
        if data is None
        else "a function"
        if callable(data)
        else "an array"
        if is_array(data)
        else str(data)
    )


def _selection(entry: Condition) -> str:
    parts = [f"part {entry.part}" * (entry.part is not None), _text(entry.where)]
    return ", ".join(filter(None, parts)) or "the rest"


def _condition(entry: Any) -> str:
    if isinstance(entry, Several):
        return "; ".join(map(_condition, entry.conditions))
    data = entry.value
    if isinstance(entry, Robin) and not isinstance(entry, Dirichlet | Neumann):
        data = {key: getattr(entry, key) for key in ("a", "b", "value")}
    return f"{type(entry).__name__.lower()} {_text(data)}"
