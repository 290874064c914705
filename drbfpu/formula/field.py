"""Data of a problem, given as a number, a formula, a callable or an array."""

import inspect
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Mask
from drbfpu.errors import InputError, place
from drbfpu.formula.expression import Formula, unavailable
from drbfpu.formula.parser import VARIABLES, parse_formula
from drbfpu.formula.tree import COORDINATES, NORMALS

Field: TypeAlias = float | str | Callable[..., Any] | ArrayLike


def evaluate(
    field: Field,
    points: Floats,
    *,
    name: str,
    normals: Floats | None = None,
    time: float | None = None,
) -> Floats:
    """One finite value for each point. `name` is what messages call the field."""
    arrays: dict[str, Any] = dict(zip(COORDINATES, points.T, strict=False))
    if normals is not None:
        arrays.update(zip(NORMALS, normals.T, strict=False))
    if time is not None:
        arrays["t"] = time
    raw: Any
    try:
        field = parse_formula(field) if isinstance(field, str) else field
        if isinstance(field, Formula):
            raw = field(**arrays)
            name = f"{name} '{field.text}'"
        else:
            raw = _call(field, arrays) if callable(field) else field
    except InputError as error:
        raise InputError(f"In the {name}: {error}") from None
    values = _one_for_each(raw, len(points), name)
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        when = "" if time is None else f" at t = {time:g}"
        raise InputError(
            f"The {name} is NaN or infinite at {len(bad)} of {len(points)} points{when}, "
            f"the first at {place(points[bad[0]])}. Make it finite there."
        )
    return values


def select(field: Field, points: Floats, *, name: str, normals: Floats | None = None) -> Mask:
    """Where a condition holds."""
    values = evaluate(field, points, name=name, normals=normals)
    logical = not isinstance(field, str) or parse_formula(field).is_condition
    if not logical or ((values != 0) & (values != 1)).any():
        shown = f" '{field}'" if isinstance(field, str) else ""
        raise InputError(f"The {name}{shown} is not true or false. Compare, as in x > 0 or x == 1.")
    return values == 1


def depends_on_time(field: Field | None) -> bool:
    """Whether the field uses t. The word "exact" does not: ask the exact solution itself."""
    if isinstance(field, str):
        return field != "exact" and "t" in parse_formula(field).variables
    if isinstance(field, Formula):
        return "t" in field.variables
    return callable(field) and any(
        p.name == "t" or p.kind is p.VAR_KEYWORD for p in _parameters(field)
    )


def derivative(
    exact: str, alpha: tuple[int, ...], points: Floats, time: float | None = None
) -> Floats:
    """The derivative of an exact solution with multi-index alpha."""
    names = tuple(axis for axis, k in zip(COORDINATES, alpha, strict=False) for _ in range(k))
    return _exact(exact, names, points, time)


def time_derivative(exact: str, points: Floats, time: float) -> Floats:
    return _exact(exact, ("t",), points, time)


def _exact(exact: str, names: tuple[str, ...], points: Floats, time: float | None) -> Floats:
    variables = COORDINATES[: points.shape[1]] + (() if time is None else ("t",))
    formula = _differentiated(exact, variables, names)
    return evaluate(formula, points, name="exact solution", time=time)


@lru_cache(maxsize=256)
def _differentiated(text: str, variables: tuple[str, ...], names: tuple[str, ...]) -> Formula:
    if not names:
        return parse_formula(text, variables)
    return _differentiated(text, variables, names[:-1]).derivative(names[-1])


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError(
            "The function does not name its arguments. Wrap it, as in lambda x, y: f(x, y)."
        ) from None


def _call(function: Callable[..., Any], arrays: dict[str, Any]) -> Any:
    """Pass by name what the function declares; copies, so that it cannot move the nodes."""
    positional, named = [], {}
    for parameter in _parameters(function):
        key = parameter.name
        if parameter.kind is parameter.VAR_KEYWORD:
            named.update({name: np.copy(array)[()] for name, array in arrays.items()})
        elif key in arrays and parameter.kind is parameter.POSITIONAL_ONLY:
            positional.append(np.copy(arrays[key])[()])
        elif key in arrays:
            named[key] = np.copy(arrays[key])[()]
        elif parameter.default is parameter.empty and parameter.kind != parameter.VAR_POSITIONAL:
            remedy = f"Name its arguments from {', '.join(arrays)}, as in lambda x, y: x*y."
            raise InputError(
                f"The function takes '{key}'. {unavailable(key) if key in VARIABLES else remedy}"
            )
    return function(*positional, **named)


def _one_for_each(raw: Any, count: int, name: str) -> Floats:
    try:
        if raw is None or np.iscomplexobj(raw):
            raise TypeError("not real")
        values = np.ma.filled(raw.astype(float), np.nan) if np.ma.isMaskedArray(raw) else raw
        values = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            f"The {name} does not give real numbers. "
            "Use a number, a formula, a function or an array."
        ) from None
    if values.ndim == 0:
        return np.full(count, values)
    if values.shape not in ((count,), (count, 1)):
        raise InputError(
            f"The {name} has shape {values.shape}, but there are {count} points. "
            "Give one value for each."
        )
    return values.reshape(count)
