"""What a solve found, in words for the terminal and for the page, and as JSON."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from drbfpu.drivers.solution import Answer

Rows = list[list[str]]


def as_json(statistics: Mapping[str, Any]) -> str:
    """Strict JSON, in which what is not finite is null."""
    return json.dumps(_plain(statistics), allow_nan=False)


def _plain(data: Any) -> Any:
    if isinstance(data, np.ndarray | np.generic):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def as_text(solution: Answer) -> str:
    """Labels on the left, and tables with aligned columns."""
    blocks = facts(solution) | {label: _aligned(rows) for label, rows in tables(solution).items()}
    width = max(map(len, blocks)) + 2
    return "\n".join(
        f"{label * (n == 0):{width}}{line}".rstrip()
        for label, lines in blocks.items()
        for n, line in enumerate(lines)
    )


def facts(solution: Answer) -> dict[str, list[str]]:
    found, method = solution.statistics, solution.method
    newton = len(found.get("newton_residuals", ())) - 1
    phases = [p for p in ("nodes", "setup", "solve", "estimate") if found.get(f"{p}_seconds")]
    seconds = ", ".join(f"{phase} {found[f'{phase}_seconds']:.2f} s" for phase in phases)
    if "refinement_seconds" in found:
        seconds += f"; all rounds {found['refinement_seconds']:.2f} s"
    lines = {
        "method": [f"{method.name}, recipe {method.recipe}, degree {method.degree}"],
        "size": ["{nodes:,} nodes, {unknowns:,} unknowns, {nonzeros:,} nonzeros".format(**found)],
        "solver": [
            "{solver}, {iterations} iterations, residual {residual:.1e}".format(**found)
            + f", {newton} Newton step{'s' * (newton > 1)}" * (newton > 0)
        ],
        "time": [seconds],
    }
    if not solution.eigenvalues:
        when = "" if solution.time is None else f" at t = {solution.time:g}"
        columns = solution.columns()
        lines["range"] = [
            "{} from {} to {}".format(name, *_numbers([own.min(), own.max()], 8)) + when
            for name, own in columns.items()
            if name in (*solution.names, "von_mises")
        ]
    if solution.error is not None:
        lines["exact"] = [f"relative error {solution.error:.2e}"]
    if solution.estimate is not None:
        what = "the eigenvalues" if solution.eigenvalues else "the range"
        what = "the displacement's range" if solution.about.get("kind") == "elasticity" else what
        where = ", ".join(f"{x:.6g}" for x in found["estimate_at"])
        lines["estimate"] = [f"error {solution.estimate:.1e} of {what}, near ({where})"]
    return lines


def tables(solution: Answer) -> dict[str, Rows]:
    """Each has a head. Its first column is text, and the others are numbers."""
    found, result = solution.statistics, {}
    if solution.flows:
        elastic = solution.about.get("kind") == "elasticity"
        result["forces" if elastic else "flows"] = _flows(solution, elastic)
    if eigenvalues := solution.eigenvalues:
        columns = {"eigenvalue": eigenvalues, "imaginary part": found.get("eigenvalues_imaginary")}
        shown = [[name, *(f"{x:.8g}" for x in own)] for name, own in columns.items() if own]
        numbers = ["mode", *(str(n + 1) for n in range(len(eigenvalues)))]
        result["eigenvalues"] = [list(row) for row in zip(numbers, *shown, strict=True)]
    if rounds := found.get("refinements"):
        result["refinement"] = [["round", "nodes", "degree", "estimate"]] + [
            [str(n), f"{own['nodes']:,}", str(own["degree"]), f"{own['estimate']:.1e}"]
            for n, own in enumerate(rounds, 1)
        ]
    return result


def _flows(solution: Answer, elastic: bool) -> Rows:
    flows: Any = solution.flows
    if elastic:  # the components share a unit, and so their rounding
        table = np.array(flows)
        heads = [f"along {axis}" for axis in "xyz"[: table.shape[1]]]
        columns = [_numbers([*own, own.sum()], 6, abs(table).max()) for own in table.T]
    else:
        named = flows if isinstance(flows, dict) else {solution.names[0]: flows}
        heads = [f"inflow of {name}" for name in named]
        columns = [_numbers([*own, sum(own)], 6) for own in named.values()]
    entries = [f"{n}: {own[0]}" for n, own in enumerate(solution.about["boundary"], 1)]
    rows = zip([*entries, "sum"], *columns, strict=True)
    return [["boundary entry", *heads], *map(list, rows)]


def _numbers(values: list[float], digits: int, size: float = 0.0) -> list[str]:
    """What is below the last digit of the largest would only show rounding, and is 0."""
    least = 10.0 ** -(digits + 2) * max(size, *map(abs, values))
    return [f"{0 if abs(value) <= least else value:.{digits}g}" for value in values]


def _aligned(rows: Rows) -> list[str]:
    rows = [[_short(row[0]), *row[1:]] for row in rows]
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows]


def _short(text: str) -> str:
    """One line, with nothing that a terminal would obey."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return text if len(text) <= 40 else text[:37] + "..."
