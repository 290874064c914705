"""Decide each of the paper's claims from a run's results."""

from collections import Counter
from dataclasses import dataclass
from math import inf
from typing import Any

import pandas as pd

from drbfpu.bench.cases import digest
from drbfpu.bench.report.paper.claims import QUORUMS, Check, Claim, read_claims
from drbfpu.bench.report.paper.estimates import MIN_SIZES, Estimate, fitted_part, ratios
from drbfpu.bench.report.paper.labels import QUANTITIES, describe
from drbfpu.bench.report.paper.results import groups, is_timed, measured, select
from drbfpu.bench.report.paper.statistics import STATISTICS
from drbfpu.bench.report.tables import Table, number
from drbfpu.bench.report.verdicts import Ruling

REPRODUCED, PARTLY, NOT_REPRODUCED = "reproduced", "partly", "not reproduced"
INCONCLUSIVE, DEPENDS = "inconclusive", "depends on the implementation"
NOT_RUN = "not run at this size"
HOLDS, OPEN, MISSES = "holds", "open", "misses"

_PAPERS_OWN = {"recipe": "paper", "variant": ""}
_BUSY = "timed on a busy machine"


@dataclass(frozen=True)
class Finding:
    """The outcome of one check on one group of cases. `small` ones are below the check's reach."""

    cases: str
    kind: str
    estimate: Estimate | None
    bounds: str
    outcome: str
    remarks: tuple[str, ...]
    small: bool
    keys: frozenset[str]

    @property
    def text(self) -> str:
        remarks = f" ({'; '.join(self.remarks)})" if self.remarks else ""
        return f"{self.estimate or 'no result'}{remarks}"


@dataclass(frozen=True)
class Reading:
    """A claim under one way to read the paper. `complete` says that every check had its cases."""

    name: str
    findings: list[Finding]
    complete: bool
    needs: str

    @property
    def verdict(self) -> str:
        """Reproduced only if that stays so however the open findings would fall."""
        if not self.complete:
            return NOT_RUN
        counts, total = Counter(f.outcome for f in self.findings), len(self.findings)
        enough = QUORUMS[self.needs].met
        if enough(counts[HOLDS], total):
            return REPRODUCED
        if enough(counts[HOLDS] + counts[OPEN], total):
            return INCONCLUSIVE
        if 3 * counts[HOLDS] >= total:
            return PARTLY
        # Among many wide intervals, one or two miss by chance.
        return INCONCLUSIVE if counts[OPEN] > counts[MISSES] else NOT_REPRODUCED

    @property
    def measured(self) -> str:
        """The findings in one line: each of a few distinct ones, or else their tally and range."""
        if len({f.cases for f in self.findings}) == len(self.findings) <= 3:
            parts = [f"{f.cases}: {f.estimate or f.remarks[0]}" for f in self.findings]
        else:
            counts = Counter(f.outcome for f in self.findings)
            tally = f"{counts[HOLDS]} of {len(self.findings)} findings hold"
            tally += f", {counts[OPEN]} open" * bool(counts[OPEN])
            parts = [tally + f", {counts[MISSES]} missed" * bool(counts[OPEN] and counts[MISSES])]
            for kind in dict.fromkeys(f.kind for f in self.findings):
                values = [f.estimate.value for f in self.findings if f.kind == kind and f.estimate]
                if values:
                    ends = dict.fromkeys(map(number, (min(values), max(values))))
                    parts.append(f"{kind} {' to '.join(ends)}")
        return "; ".join(parts + [_BUSY] * any(_BUSY in f.remarks for f in self.findings))


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    readings: list[Reading]

    @property
    def findings(self) -> list[Finding]:
        return [finding for reading in self.readings for finding in reading.findings]

    @property
    def verdict(self) -> str:
        verdicts = {reading.verdict for reading in self.readings}
        if NOT_RUN in verdicts:
            return NOT_RUN
        if REPRODUCED in verdicts and verdicts & {PARTLY, NOT_REPRODUCED}:
            return DEPENDS
        return next(v for v in (REPRODUCED, INCONCLUSIVE, PARTLY, NOT_REPRODUCED) if v in verdicts)

    @property
    def measured(self) -> str:
        """Nothing below the claim's size, where a number would read as a verdict."""
        if self.verdict == NOT_RUN:
            return ""
        return ". ".join(
            f"With {r.name} ({r.verdict}): {r.measured}" if r.name else r.measured
            for r in self.readings
        )

    def ruling(self) -> Ruling:
        claim, verdict = self.claim, self.verdict
        rows = [
            [
                ", ".join(filter(None, [reading.name, f.cases])),
                *(f.kind, f.text, f.bounds, "too small" if f.small else f.outcome),
            ]
            for reading in self.readings
            for f in reading.findings
        ]
        table = Table("", ["cases", "statistic", "measured", "needs", "outcome"], rows)
        return Ruling(
            claim.id,
            claim.topic,
            claim.title,
            claim.claim,
            expected=claim.paper,
            measured=self.measured,
            verdict=verdict,
            where=claim.where,
            rule=claim.rule,
            findings=table if rows else None,
            caveat="" if verdict in (REPRODUCED, NOT_RUN) else claim.caveat,
            evidence=digest(sorted({key for f in self.findings for key in f.keys})),
        )


def _outcome(estimate: Estimate, low: float, high: float) -> str:
    if low <= estimate.low and estimate.high <= high:
        return HOLDS
    return MISSES if estimate.high < low or estimate.low > high else OPEN


def _without_estimate(check: Check, rows: pd.DataFrame) -> tuple[str, str]:
    """A curve that is still inaccurate at its end has missed any least order."""
    last = rows[rows["count"] == rows["count"].max()]
    converging = check.statistic == "order" and not check.over and check.at_most is None
    if converging and last["inaccurate"].mean() > 0.5:
        return MISSES, "does not converge"
    return OPEN, "too few usable sizes" if STATISTICS[check.statistic].fitted else "no usable case"


def _kind(check: Check) -> str:
    if check.statistic in ("order", "growth"):
        return check.statistic + " gap" * bool(check.over)
    if check.statistic == "equal-error":
        return "factor in nodes"
    if check.over:
        return f"ratio of the {QUANTITIES[check.quantity]}"
    return "share of " * (check.statistic == "share") + QUANTITIES[check.quantity]


def _find(check: Check, factors: dict[str, Any], rows: pd.DataFrame) -> Finding:
    statistic, top = STATISTICS[check.statistic], rows["count"].max()
    small = top < check.needs_nodes(int(rows["dim"].max()))
    small |= statistic.fitted and rows["count"].nunique() < MIN_SIZES
    if check.largest:
        factors, rows = {**factors, "count": top}, rows[rows["count"] == top]
    if check.best:
        rows = rows.sort_values(["failed", "error"]).drop_duplicates("count")
    remarks = []
    if estimate := statistic.compute(rows, check.quantity):
        outcome = _outcome(estimate, *check.interval(factors))
        if statistic.fitted:
            first = fitted_part(rows, check.quantity)["count"].min()
            remarks += [f"fitted from N = {first:,.0f}"] * bool(first > rows["count"].min())
        elif estimate.low == 0 and estimate.high == inf:
            remarks.append("one sample")
    else:
        outcome, why = _without_estimate(check, rows)
        remarks.append(why)
    if check.statistic in ("count", "share"):
        remarks.append(f"of {len(rows)} cases")
    elif failures := int(rows["failed"].sum()):
        remarks.append(f"{failures} of {len(rows)} cases failed")
    if is_timed(check.quantity) and rows["busy"].any():
        remarks.append(_BUSY)
    cases = describe(factors)
    if check.over and "weights" in check.over:
        cases += f", against {describe({'weights': check.over['weights']})}"
    found = estimate, check.bounds(factors), outcome, tuple(remarks)
    return Finding(cases, _kind(check), *found, bool(small), frozenset(rows["case"]))


def _findings(check: Check, results: pd.DataFrame) -> list[Finding]:
    if (experiment := results[results["experiment"] == check.experiment]).empty:
        return []
    rows = measured(select(experiment, _PAPERS_OWN | check.of), check.quantity)
    if check.over and len(rows):
        base = measured(select(experiment, _PAPERS_OWN | check.over), check.quantity)
        rows = ratios(rows, base, check.quantity)
    return [_find(check, *group) for group in groups(rows, check.per)]


def judge(claim: Claim, results: pd.DataFrame) -> Judgement:
    """Apply a claim's rule to the cases of the paper's recipe."""
    readings = []
    for name in claim.readings:
        found = [(check, _findings(check, results)) for check in claim.checks(name)]
        findings = [finding for _, own in found for finding in own]
        complete = all(len(own) >= check.groups for check, own in found)
        complete &= not any(finding.small for finding in findings)
        readings.append(Reading(name, findings, complete, claim.needs))
    return Judgement(claim, readings)


def audit(results: pd.DataFrame) -> list[Judgement]:
    """A judgement of every claim."""
    return [judge(claim, results) for claim in read_claims()]
