"""`drbfpu compare`: what changed between two report folders, and whether it is a regression."""

import csv
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from drbfpu.errors import InputError

ERROR_FACTOR = 2.0  # an error this much larger is a regression
ERROR_TOLERANCE = 0.01  # a smaller relative change is not listed
ERROR_FLOOR = 1e-10  # errors below it are rounding and the solver's tolerance
LEAST_NOISE = 0.2  # a few repeats underestimate how much a ratio varies between runs
BASELINE = "d-rbf-pu"
VERDICT_RANKS = {
    **dict.fromkeys(["reproduced", "met"], 3),
    **{"depends on the implementation": 2, "partly": 1},
    **dict.fromkeys(["not reproduced", "missed"], 0),
}

# Cases that agree in these solve the same problem, so their times can be set side by side.
_SAME_TASK = (
    *("experiment", "recipe", "domain", "node_kind", "count", "seed", "boundary", "equation"),
    *("degree", "overtesting", "solver", "time_order", "variant"),
)

Row = dict[str, str]


class Change(NamedTuple):
    text: str
    regression: bool = False


@dataclass(frozen=True)
class Run:
    """The tables of a report folder."""

    results: dict[tuple[str, str], Row]
    claims: dict[str, Row]
    provenance: dict[str, Any]

    def reference_of(self, key: tuple[str, str]) -> str | None:
        """The finest run that a case's error is measured against, if it has no exact solution."""
        row = self.results[key]
        if row.get("reference") != "finest":
            return None
        same = ("experiment", "method", "recipe", "seed", "reference")
        series = [r for r in self.results.values() if all(r.get(n) == row.get(n) for n in same)]
        return max(series, key=lambda other: _number(other, "nodes"))["case"]

    @classmethod
    def read(cls, folder: Path) -> "Run":
        try:
            results = _rows(folder / "results.csv", "experiment", "case", "error", "status")
            claims = _rows(folder / "claims.csv", "claim", "measured", "verdict")
            provenance = dict(json.loads((folder / "provenance.json").read_bytes()))
        except (OSError, ValueError, TypeError, csv.Error) as error:
            raise InputError(
                f"{folder} is not a finished report ({error}). "
                "Give a folder such as reports/default."
            ) from error
        return cls(
            {(row["experiment"], row["case"]): row for row in results},
            {row["claim"]: row for row in claims},
            provenance,
        )


def main(run_a: Path, run_b: Path) -> int:
    """Print how B differs from the baseline A. Return 1 if B is a regression, else 0."""
    a, b = Run.read(run_a), Run.read(run_b)
    shared = [key for key in a.results if key in b.results]
    if not shared:
        raise InputError(f"{run_a} and {run_b} share no case. Compare runs of the same config.")
    sections = {
        "Provenance": list(_provenance(a.provenance, b.provenance)),
        "Errors": [
            change
            for key in shared
            if a.reference_of(key) == b.reference_of(key)
            for change in _error(a.results[key], b.results[key])
        ],
        "Verdicts": list(_verdicts(a, b)),
        "Speed ratios": list(_speeds(a, b, shared)),
    }
    print(f"A: {run_a}\nB: {run_b}")
    print(
        f"{len(shared)} cases in both, {len(a.results) - len(shared)} only in A, "
        f"{len(b.results) - len(shared)} only in B"
    )
    for title, changes in sections.items():
        print(f"\n{title}" + ("" if changes else ": no change"))
        for change in sorted(changes, key=lambda change: not change.regression):
            print(f"  {'REGRESSION ' * change.regression}{change.text}")
    count = sum(change.regression for changes in sections.values() for change in changes)
    print(f"\nRegressions: {count}")
    return int(count > 0)


def _rows(path: Path, *required: str) -> list[Row]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.DictReader(file)
        if missing := [name for name in required if name not in (reader.fieldnames or ())]:
            raise ValueError(f"{path.name} has no column '{missing[0]}'")
        rows = list(reader)
    if any(None in row or None in row.values() for row in rows):
        raise ValueError(f"{path.name} has rows of unequal length")
    return rows


def _number(row: Row, column: str) -> float:
    try:
        return float(row.get(column) or "nan")
    except ValueError:
        raise InputError(
            f"The {column} of the case {row['case']} is {row[column]!r}, not a number. "
            "Make the report again."
        ) from None


def _provenance(a: dict[str, Any], b: dict[str, Any], prefix: str = "") -> Iterator[Change]:
    for key in dict.fromkeys([*a, *b]):
        old, new = a.get(key), b.get(key)
        if isinstance(old, dict) and isinstance(new, dict):
            yield from _provenance(old, new, f"{prefix}{key}.")
        elif old != new:
            change = f"{old} -> {new}"
            yield Change(f"{prefix}{key}: {change if len(change) < 200 else 'differs'}")


def _error(a: Row, b: Row) -> Iterator[Change]:
    name = f"{a['experiment']} {a['case']}"
    old, new = _number(a, "error"), _number(b, "error")
    # Whether an error is just under or just over 100 % says no more than the error does.
    if a["status"] != b["status"] and not (math.isfinite(old) and math.isfinite(new)):
        worse = a["status"] == "ok" and b["status"] not in ("skipped", "timed-out")
        yield Change(f"{name}: {a['status']} -> {b['status']}", worse)
    elif math.isfinite(old) and not math.isfinite(new):
        yield Change(f"{name}: {old:.3g} -> {b['error'] or 'not measured'}", bool(b["error"]))
    elif abs(new - old) > ERROR_TOLERANCE * old and max(old, new) > ERROR_FLOOR:
        yield Change(f"{name}: {old:.3g} -> {new:.3g}", new > ERROR_FACTOR * old)


def _verdicts(a: Run, b: Run) -> Iterator[Change]:
    for claim in dict.fromkeys([*a.claims, *b.claims]):
        old, new = (run.claims.get(claim, {}).get("verdict", "absent") for run in (a, b))
        if old != new:
            ranked = old in VERDICT_RANKS and new in VERDICT_RANKS
            worse = ranked and VERDICT_RANKS[new] < VERDICT_RANKS[old]
            evidence = [run.claims.get(claim, {}).get("evidence") for run in (a, b)]
            same = (
                len(set(evidence)) == 1 if all(evidence) else a.results.keys() == b.results.keys()
            )
            note = " (from other cases)" * (ranked and not same)
            yield Change(f"{claim}: {old} -> {new}{note}", worse and same)


def _speeds(a: Run, b: Run, shared: list[tuple[str, str]]) -> Iterator[Change]:
    """Each rival's time over D-RBF-PU's, which carries between runs better than seconds do."""
    tasks: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for key in shared:
        if all(_number(run.results[key], "setup_seconds") > 0 for run in (a, b)):
            task = tuple(a.results[key].get(name, "") for name in _SAME_TASK)
            tasks.setdefault(task, []).append(key)
    for keys in tasks.values():
        ours = [key for key in keys if a.results[key].get("method") == BASELINE]
        for own, rival in ((own, rival) for own in ours for rival in keys if rival not in ours):
            rows = [run.results[key] for run in (a, b) for key in (rival, own)]
            for title, phases in {"setup": ["setup"], "total": ["setup", "solve"]}.items():
                yield from _ratio(f"{own[0]} {title}, {rival[1]} over {own[1]}", rows, phases)


def _ratio(name: str, rows: list[Row], phases: list[str]) -> Iterator[Change]:
    seconds = [sum(_number(row, f"{phase}_seconds") for phase in phases) for row in rows]
    spreads = [sum(_number(row, f"{phase}_spread") for phase in phases) for row in rows]
    old, new = seconds[0] / seconds[1], seconds[2] / seconds[3]
    relative = [spread / time for spread, time in zip(spreads, seconds, strict=True)]
    noise = max(LEAST_NOISE, sum(part for part in relative if not math.isnan(part)))
    if abs(math.log(new / old)) > math.log1p(noise):
        doubts = {
            "different machines": len({row.get("machine") for row in rows}) > 1,
            "busy machine": any(row.get("busy", "").lower() == "true" for row in rows),
            "timed once": any(map(math.isnan, relative)),
        }
        excuses = [doubt for doubt, applies in doubts.items() if applies]
        notes = ", ".join([f"noise {noise:.0%}", *excuses])
        yield Change(f"{name}: {old:.3g} -> {new:.3g} ({notes})", new < old and not excuses)
