"""Records as tables."""

from typing import Any

import pandas as pd

from drbfpu.bench.peers.claims import TARGETS, Claim, cost_of, describe, digits, power
from drbfpu.bench.peers.competitors import COMPETITORS
from drbfpu.bench.peers.ladder import rank
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import dimension_of

BEST_HEADER = (
    "tolerance", "competitor", "time", "spread", "timings", "error", "nodes", "settings", "solver",
    "memory", "nodes or mesh",
)  # fmt: skip


def _row(record: Record, run: Run) -> dict[str, Any]:
    domain, _, boundary = run.problem.partition("-")
    ours = run.competitor in COMPETITORS and COMPETITORS[run.competitor].family == "ours"
    phases = run.phase_seconds()
    seconds = run.seconds if run.ok else None
    solve = sum(time for name, time in phases.items() if name.startswith("solve"))
    setup = seconds - solve if seconds and run.problem else None
    return {
        "experiment": record.job,
        "method": run.competitor,
        "recipe": run.settings.get("recipe", "robust") if ours else None,
        "domain": domain,
        "boundary": boundary,
        **{key: run.settings.get(key) for key in ("kernel", "degree", "weights")},
        "settings": run.label,
        "solver": run.solver,
        "threads": run.threads,
        "size": run.size,
        "nodes": run.nodes,
        "nonzeros": run.nonzeros,
        "error": run.error,
        "stability": None,
        "seconds": seconds,
        "spread": max(run.times) - min(run.times) if len(run.times) > 1 else None,
        "repeats": len(run.times),
        "setup_seconds": setup,
        "solve_seconds": solve if phases else None,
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


def claims_table(claims: list[Claim]) -> pd.DataFrame:
    """`paper` is empty: these targets are this project's, and stand under `goal`."""
    columns = ["claim", "statement", "paper", "goal", "measured", "basis", "verdict", "detail"]
    rows = [
        (
            f"{claim.target}: {claim.case}: {claim.quantity}",
            TARGETS[claim.target],
            "",
            claim.goal,
            claim.measured,
            claim.basis if claim.measured is not None else "",
            claim.verdict,
            claim.detail,
        )
        for claim in claims
    ]
    return pd.DataFrame(rows, columns=columns)


def best_rows(record: Record) -> list[list[str]]:
    """For one problem, each competitor's deciding run at each tolerance, fastest first."""
    rows = []
    for tolerance in record.settings["tolerances"][dimension_of(record.job)]:
        costs = [cost for name in COMPETITORS if (cost := cost_of(record, name, tolerance))]
        for cost in sorted(costs, key=rank):
            run = cost.run
            spread = (max(run.times) - min(run.times)) / run.seconds
            rows.append(
                [
                    power(tolerance),
                    run.competitor,
                    describe(cost),
                    f"{spread:.0%}" if len(run.times) > 1 else "–",
                    str(len(run.times)),
                    power(run.error or 0),
                    f"{run.nodes:,}",
                    run.label,
                    run.solver,
                    "–" if run.added_bytes is None else f"{run.added_bytes / 1e6:,.0f} MB",
                    f"{digits(run.generation_seconds or 0)} s",
                ]
            )
    return rows
