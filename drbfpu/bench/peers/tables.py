"""Records as tables."""

import re
from typing import Any

import pandas as pd

from drbfpu.bench.peers.claims import TARGETS, Claim, cost_of, describe, digits, marked, power
from drbfpu.bench.peers.competitors import COMPETITORS, needs_exact
from drbfpu.bench.peers.ladder import rank
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import kind_of
from drbfpu.bench.report.verdicts import Ruling

BEST_HEADER = ("to", "competitor", "time", "error", "nodes", "settings", "memory", "generation")


def _spread(times: list[float]) -> float | None:
    return max(times) - min(times) if len(times) > 1 else None


def _row(record: Record, run: Run) -> dict[str, Any]:
    domain, _, boundary = run.problem.partition("-")
    ours = run.competitor in COMPETITORS and COMPETITORS[run.competitor].family == "ours"
    settings = run.settings | (COMPETITORS[run.competitor].fixed if ours else {})
    seconds = run.seconds if run.ok else None
    setup = seconds - run.solve_seconds if seconds and run.problem else None
    return {
        "experiment": record.job,
        "case": f"{run.competitor} ({run.label}) {run.size} {run.solver} x{run.threads}",
        "method": run.competitor,
        "recipe": settings.get("recipe"),
        "domain": domain,
        "boundary": boundary,
        **{key: run.settings.get(key) for key in ("kernel", "degree", "weights")},
        "settings": run.label,
        "needs_exact": needs_exact(run.settings),
        "solver": run.solver,
        "threads": run.threads,
        "count": run.size,
        "nodes": run.nodes,
        "nonzeros": run.nonzeros,
        "error": run.error,
        "stability": None,
        "seconds": seconds,
        "spread": _spread(run.times),
        "repeats": len(run.times),
        "setup_seconds": setup,
        "solve_seconds": run.solve_seconds if run.phases else None,
        "setup_spread": _spread([run.times[i] - solve for i, solve in enumerate(run.solve_times)]),
        "solve_spread": _spread(run.solve_times),
        "generation_seconds": run.generation_seconds,
        "peak_bytes": run.peak_bytes,
        "added_bytes": run.added_bytes,
        "machine": record.provenance["machine"],
        "busy": record.busy,
        "status": run.status,
        "reason": run.reason,
    }


def results_table(records: list[Record]) -> pd.DataFrame:
    """A row for every run, with those that failed, were stopped or were skipped."""
    table = pd.DataFrame([_row(record, run) for record in records for run in record.runs])
    counts = ("degree", "nodes", "nonzeros", "peak_bytes", "added_bytes")
    return table.astype(dict.fromkeys(counts, "Int64"))


def ruling(claim: Claim) -> Ruling:
    """A case of a target, as the report and claims.csv give it."""
    title = f"{claim.case}: {claim.quantity}"
    if len(title) > 40:
        title = f"{claim.case.partition(',')[0]}: {claim.quantity}"
    return Ruling(
        re.sub(r"\W+", "-", f"{claim.target} {claim.case} {claim.quantity}"),
        TARGETS[claim.target],
        title,
        f"{claim.target}: {claim.case}: {claim.quantity}",
        claim.goal,
        "" if claim.measured is None else claim.shown + f" ({claim.span})" * bool(claim.interval),
        claim.verdict,
        rule=f"The {claim.quantity} is {claim.goal}. It is undecided if its interval holds the "
        "limit, or if a bound does not settle it.",
        caveat=claim.detail,
    )


def best_rows(record: Record) -> list[list[str]]:
    """For one problem, each competitor's deciding run at each tolerance, fastest first."""
    rows = []
    for tolerance in record.settings["tolerances"][kind_of(record.job)]:
        costs = [cost for name in COMPETITORS if (cost := cost_of(record, name, tolerance))]
        for cost in sorted(costs, key=rank):
            run = cost.run
            time = describe(cost)
            if cost.measured:
                spread = _spread(run.times)
                note = (
                    f"{len(run.times)} timings, spread {spread / run.seconds:.0%}" if spread else ""
                )
                time += f" ({note or 'timed once'})"
            rows.append(
                [
                    power(tolerance),
                    marked(run),
                    time,
                    power(run.error or 0),
                    f"{run.nodes:,}",
                    f"{run.label}; solver {run.solver}",
                    "–" if run.added_bytes is None else f"{run.added_bytes / 1e6:,.0f} MB",
                    f"{digits(run.generation_seconds)} s" if run.generation_seconds else "–",
                ]
            )
    return rows
