"""A solution beside what is known of it, and the rule that judges it."""

from typing import Any

import numpy as np

from drbfpu.bench.verification.records import Outcome
from drbfpu.bench.verification.settings import Benchmark, Value
from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputError, require_choice
from drbfpu.formula.parser import parse_formula


def _column(answer: Answer, name: str, points: Any = None) -> Any:
    table = answer.columns(None if points is None else np.array(points, float))
    require_choice("result column", name, table)
    return table[name]


def _value(answer: Answer, value: Value) -> float:
    if value.at:
        return float(_column(answer, value.of, [value.at])[0])
    listed = answer.flows if value.flow else answer.eigenvalues
    index = (value.flow or value.eigenvalue or 0) - 1
    if not isinstance(listed, list) or index >= len(listed) or isinstance(listed[index], list):
        raise InputError(f"The solution has no single number for {value.label}. Leave it out.")
    return float(listed[index])


def _field_error(answer: Answer, benchmark: Benchmark, name: str) -> float:
    points, ours = answer.nodes.points[answer.nodes.rows], _column(answer, name)
    if benchmark.also_at:
        points = np.r_[points, benchmark.also_at]
        ours = np.r_[ours, _column(answer, name, benchmark.also_at)]
    variables = dict(zip("xyz", points.T, strict=False), t=answer.time or 0.0)
    truth = parse_formula(benchmark.exact[name])(**variables)
    return float(np.abs(ours - truth).max() / (benchmark.range or np.ptp(truth) or 1.0))


def score(answer: Answer, benchmark: Benchmark) -> dict[str, Any]:
    """The fields of an `Outcome` that compare the answer with the references."""
    errors = {name: _field_error(answer, benchmark, name) for name in benchmark.exact}
    values = [_value(answer, value) for value in benchmark.values]
    largest_flow = max((abs(v.reference) for v in benchmark.values if v.flow), default=0.0)
    for value, ours in zip(benchmark.values, values, strict=True):
        if value.at:
            kind, scale = value.of, benchmark.range or 1.0
        elif value.flow:
            kind, scale = "flows", largest_flow
        else:
            kind, scale = "eigenvalues", abs(value.reference)
        errors[kind] = float(np.max([errors.get(kind, 0.0), abs(ours - value.reference) / scale]))
    covered = ("eigenvalues",) if answer.eigenvalues else answer.names
    return {"errors": errors, "values": values, "estimated": [k for k in errors if k in covered]}


def true_error(outcome: Outcome) -> float | None:
    """The largest error of what is estimated or, if nothing of that is known, of the rest."""
    errors = [outcome.errors[kind] for kind in outcome.estimated or outcome.errors]
    return float(np.max(errors)) if errors else None


def faults(outcome: Outcome, benchmark: Benchmark) -> list[str]:
    """Why the benchmark is missed; nothing if it is met. A NaN passes no comparison."""
    if outcome.status != "ok":
        return [outcome.reason]
    found = [
        f"The error of {kind} is {error:.2e}, above {benchmark.within:g}."
        for kind, error in outcome.errors.items()
        if not error <= benchmark.within
    ]
    for value, ours in zip(benchmark.values, outcome.values, strict=True):
        if value.allowed and not abs(ours - float(value.published or "nan")) <= value.allowed:
            found.append(
                f"{value.label} is {ours:.6g}, over {value.allowed:g} from {value.published}."
            )
    if outcome.estimated and outcome.estimate is not None:
        error = true_error(outcome) or 0.0
        if not error <= 2 * outcome.estimate + benchmark.uncertainty:
            found.append(
                f"The error {error:.1e} is over twice the estimate {outcome.estimate:.1e}."
            )
    return found
