"""Decide each of the paper's claims from a run's results."""

from dataclasses import dataclass
from math import inf
from pathlib import Path

import pandas as pd

from drbfpu.bench.report.claims import Check, Claim, read_claims
from drbfpu.bench.report.estimates import Estimate, number, ratios
from drbfpu.bench.report.labels import describe
from drbfpu.bench.report.results import groups, measured, read_results, select
from drbfpu.bench.report.statistics import STATISTICS
from drbfpu.bench.report.style import write_csv

VERDICTS = REPRODUCED, PARTLY, NOT_REPRODUCED, NOT_RUN = (
    "reproduced",
    "partly",
    "not reproduced",
    "not run at this size",
)


@dataclass(frozen=True)
class Finding:
    """The outcome of one check on one group of cases."""

    cases: str
    kind: str
    estimate: Estimate | None
    bounds: str
    holds: bool
    remarks: tuple[str, ...]

    @property
    def text(self) -> str:
        remarks = f" ({'; '.join(self.remarks)})" if self.remarks else ""
        return f"{self.estimate or 'no result'}{remarks}"


@dataclass(frozen=True)
class Judgement:
    """A claim with its findings. `complete` says that every check had its cases."""

    claim: Claim
    findings: list[Finding]
    complete: bool

    @property
    def verdict(self) -> str:
        if not self.complete:
            return NOT_RUN
        held, total = sum(f.holds for f in self.findings), len(self.findings)
        enough = {"all": held == total, "most": 3 * held >= 2 * total, "some": held > 0}
        if enough[self.claim.needs]:
            return REPRODUCED
        return PARTLY if 3 * held >= total else NOT_REPRODUCED

    @property
    def measured(self) -> str:
        """The findings in one line: each of a few, or the range of many."""
        if len(self.findings) <= 3:
            return "; ".join(f"{f.cases}: {f.text}" for f in self.findings)
        parts = [f"{sum(f.holds for f in self.findings)} of {len(self.findings)} hold"]
        for kind in dict.fromkeys(f.kind for f in self.findings):
            values = [f.estimate.value for f in self.findings if f.kind == kind and f.estimate]
            if values:
                parts.append(f"{kind} from {number(min(values))} to {number(max(values))}")
        if any(_BUSY in f.remarks for f in self.findings):
            parts.append(_BUSY)
        return "; ".join(parts)


_BUSY = "timed on a busy machine"


def _find(check: Check, factors: dict, rows: pd.DataFrame) -> Finding | None:
    statistic = STATISTICS[check.statistic]
    if check.largest_from:
        if rows["count"].max() < check.largest_from:
            return None
        factors = {**factors, "count": rows["count"].max()}
        rows = rows[rows["count"] == factors["count"]]
    estimate, failures = statistic.compute(rows, check.quantity), int(rows["failed"].sum())
    if estimate is None and not failures:
        return None
    shift = factors[check.relative_to] if check.relative_to else 0
    low = -inf if check.at_least is None else check.at_least + shift
    high = inf if check.at_most is None else check.at_most + shift
    holds = estimate is not None and low <= estimate.value <= high
    remarks = []
    if failures:
        remarks.append(f"{failures} of {len(rows)} cases failed")
        holds = holds and not statistic.spoilt_by_failure
    if estimate and any(estimate.low < bound < estimate.high for bound in (low, high)):
        remarks.append("the interval spans the bound")
    if check.quantity.endswith(("_seconds", "solve_share")) and rows["busy"].any():
        remarks.append(_BUSY)
    cases = describe(factors)
    if check.over and "weights" in check.over:
        cases += f", against {describe({'weights': check.over['weights']})}"
    kind = check.statistic + (" gap" if check.over and check.statistic == "order" else "")
    return Finding(cases, kind, estimate, check.bounds(shift), holds, tuple(remarks))


def _findings(check: Check, results: pd.DataFrame) -> list[Finding]:
    experiment = select(results, {"experiment": check.experiment, "recipe": "paper"})
    rows = select(experiment, check.of)
    if check.over:
        rows = ratios(rows, select(experiment, check.over), check.quantity)
    found = (_find(check, *group) for group in groups(measured(rows, check.quantity), check.per))
    return [finding for finding in found if finding]


def judge(claim: Claim, results: pd.DataFrame) -> Judgement:
    """Apply a claim's rule to the cases of the paper's recipe."""
    found = [_findings(check, results) for check in claim.checks]
    complete = all(len(f) >= check.groups for f, check in zip(found, claim.checks, strict=True))
    return Judgement(claim, [finding for findings in found for finding in findings], complete)


def audit(results: pd.DataFrame) -> list[Judgement]:
    """A judgement of every claim."""
    return [judge(claim, results) for claim in read_claims()]


def write_claims(tables: Path, out_csv: Path) -> None:
    """Write the verdicts on the results in the folder `tables`."""
    rows = [
        {
            "id": j.claim.id,
            "claim": j.claim.claim,
            "where": j.claim.where,
            "paper": j.claim.paper,
            "measured": j.measured,
            "verdict": j.verdict,
            "rule": j.claim.rule,
            "findings": "; ".join(f"{f.cases}: {f.kind} {f.text}" for f in j.findings),
            "caveat": j.claim.caveat,
        }
        for j in audit(read_results(tables))
    ]
    write_csv(pd.DataFrame(rows), out_csv)
