"""Records as tables and verdicts."""

import pandas as pd

from drbfpu.bench.cases import digest
from drbfpu.bench.report.style import method_label
from drbfpu.bench.report.tables import Table, number
from drbfpu.bench.report.verdicts import Ruling, look
from drbfpu.bench.verification.records import Outcome, Record
from drbfpu.bench.verification.scoring import faults, true_error

_NONE = "–"
_COSTS = ("true error", "estimate", "nodes", "time")


def _shown(value: float | None) -> str:
    return _NONE if value is None else number(value)


def _costs(outcome: Outcome) -> list[str]:
    if outcome.seconds is None:
        return [_NONE] * len(_COSTS)
    error = _shown(true_error(outcome)) + " (not estimated)" * (not outcome.estimated)
    return [error, _shown(outcome.estimate), f"{outcome.nodes:,}", f"{outcome.seconds:.2f} s"]


def _ours(outcome: Outcome, index: int) -> str:
    return f"{outcome.values[index]:.7g}" if outcome.values else _NONE


def verdict(outcome: Outcome, record: Record) -> str:
    return "missed" if faults(outcome, record.benchmark) else "met"


def summary(records: list[Record]) -> Table:
    """A row for each benchmark, with the first method's numbers and the verdict on all."""
    rows = []
    for record in records:
        first, values = record.outcomes[0], record.benchmark.values
        if record.benchmark.exact:
            known = [_NONE, "closed form", _NONE]
        else:  # the last published value, or else the first reference
            index = max((i for i, value in enumerate(values) if value.published), default=0)
            value = values[index]
            known = [value.published or _NONE, f"{value.reference:.7g}", _ours(first, index)]
        missed = [method_label(o.method) for o in record.outcomes if verdict(o, record) != "met"]
        word = "missed" if missed else "met"
        who = ", ".join(missed) if 0 < len(missed) < len(record.outcomes) else "all"
        judged = f"{look(word).sign} {word} by {who}"
        rows.append([record.benchmark.title, judged, *known, *_costs(first)])
    return Table("", ("benchmark", "verdict", "published", "reference", "ours", *_COSTS), rows)


def methods_table(record: Record) -> Table:
    """Each method's errors and costs."""
    flows = any(value.flow for value in record.benchmark.values)
    rows = [
        [
            method_label(outcome.method),
            f"{look(word := verdict(outcome, record)).sign} {word}",
            *_costs(outcome),
            *[_shown(outcome.errors.get("flows"))] * flows,
        ]
        for outcome in record.outcomes
    ]
    return Table("", ("method", "verdict", *_COSTS, *["error of the flows"] * flows), rows)


def values_table(record: Record) -> Table:
    """Each known value beside ours."""
    published = any(value.published for value in record.benchmark.values)
    rows = [
        [
            value.label,
            *[value.published or _NONE] * published,
            f"{value.reference:.10g}",
            *(_ours(outcome, index) for outcome in record.outcomes),
        ]
        for index, value in enumerate(record.benchmark.values)
    ]
    methods = [method_label(outcome.method) for outcome in record.outcomes]
    return Table("", ("value", *["published"] * published, "reference", *methods), rows)


def warnings_table(record: Record) -> Table:
    """What a user would have been told."""
    rows = [[method_label(o.method), text] for o in record.outcomes for text in o.warnings]
    return Table("The solver's warnings", ("method", "warning"), rows, folded=True)


def results_table(records: list[Record]) -> pd.DataFrame:
    """A row for each benchmark and method, with those that failed."""
    rows = [
        {
            **{"experiment": record.name, "case": outcome.method, "method": outcome.method},
            **outcome.model_dump(include={"nodes", "rounds", "estimate", "seconds", "busy"}),
            "error": true_error(outcome),
            "flow_error": outcome.errors.get("flows"),
            "within": record.benchmark.within,
            "verdict": verdict(outcome, record),
            "machine": record.provenance["machine"],
            "status": outcome.status,
            "reason": " ".join(faults(outcome, record.benchmark)),
        }
        for record in records
        for outcome in record.outcomes
    ]
    return pd.DataFrame(rows).astype({"nodes": "Int64", "rounds": "Int64"})


def rulings(record: Record) -> list[Ruling]:
    """A claim for each method."""
    benchmark = record.benchmark
    return [
        Ruling(
            f"{record.name}-{outcome.method}",
            benchmark.topic,
            benchmark.title,
            f"{record.name} by {outcome.method}",
            f"an error within {benchmark.within:g}",
            _shown(true_error(outcome)),
            verdict(outcome, record),
            where=benchmark.source,
            caveat=" ".join(faults(outcome, benchmark)),
            evidence=digest(benchmark.model_dump(exclude={"file", "topic", "title", "source"})),
        )
        for outcome in record.outcomes
    ]
