"""Sentences for captions, each derived from the cases that a figure shows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from drbfpu.bench.report.curves import named_curves
from drbfpu.bench.report.estimates import (
    geometric_mean,
    growth,
    held_fixed,
    number,
    order,
    positive,
    ratios,
)
from drbfpu.bench.report.labels import QUANTITIES, describe, listing
from drbfpu.bench.report.results import groups
from drbfpu.bench.report.style import method_label

# Gives "" when the cases allow no finding.
Finder = Callable[[pd.DataFrame], str]


def against(quantity: str, factor: str, base: Any, per: str = "dim") -> Finder:
    """How a quantity compares with its value at one level of a factor, on the same nodes."""

    def find(rows: pd.DataFrame) -> str:
        at_base = rows[factor] == base
        pairs = ratios(rows[~at_base], rows[at_base], quantity, held_fixed(factor))
        parts = [
            f"{describe(factors)}: {mean}"
            for factors, cases in groups(pairs, [per, factor])
            if (mean := geometric_mean(cases, quantity))
        ]
        lead = f"{QUANTITIES[quantity].capitalize()} as a multiple of that of"
        return f"{lead} {describe({factor: base})}. {'; '.join(parts)}." if parts else ""

    return find


def orders_reached(quantity: str = "error", below_degree: int = 1) -> Finder:
    """How many curves attain the theoretical order."""

    def find(rows: pd.DataFrame) -> str:
        reached = [
            rate.value >= curve["degree"].max() - below_degree - 0.25 and not curve["failed"].any()
            for _, curve in named_curves(rows)
            if (rate := order(curve, quantity))
        ]
        theory = f"degree − {below_degree}" if below_degree else "degree"
        return (
            f"{sum(reached)} of {len(reached)} curves of the {QUANTITIES[quantity]} come within "
            f"0.25 of order {theory}, or pass it."
        ) * bool(reached)

    return find


def stability_growth(rows: pd.DataFrame) -> str:
    rates = [r.value for _, curve in named_curves(rows) if (r := growth(curve, "stability"))]
    if not rates:
        return ""
    return f"The growth exponents lie between {min(rates):z.1f} and {max(rates):z.1f}."


def unstable(factor: str) -> Finder:
    """How many spectra reach into the right half-plane."""

    def find(rows: pd.DataFrame) -> str:
        parts = [
            f"{(cases['rightmost_eigenvalue'] > 0).sum()} of {len(cases)} ({describe(factors)})"
            for factors, cases in groups(rows.dropna(subset="rightmost_eigenvalue"), [factor])
        ]
        return f"Spectra with a positive real part: {listing(parts)}." if parts else ""

    return find


def extent(quantity: str) -> Finder:
    """The range of a quantity."""

    def find(rows: pd.DataFrame) -> str:
        values = positive(rows, quantity)[quantity]
        if values.empty:
            return ""
        return f"The {QUANTITIES[quantity]} is {number(values.min())} to {number(values.max())}."

    return find


def patches(rows: pd.DataFrame) -> str:
    parts = [
        f"{case.domain}: {case.nodes:,.0f} nodes in {case.patches:,.0f} patches"
        for case in rows.dropna(subset="patches").itertuples()
    ]
    return "; ".join(parts).capitalize() + "." if parts else ""


def failures(rows: pd.DataFrame) -> str:
    parts = [
        f"{cases['failed'].sum()} of {len(cases)} for {describe(factors)}"
        for factors, cases in groups(rows, ["method"])
        if cases["failed"].any()
    ]
    return f"Cases that failed or blew up: {listing(parts)}." if parts else ""


def times_to_error(rows: pd.DataFrame) -> tuple[float, dict[str, float]] | None:
    """The least error that every method reached on a domain, and each one's seconds to it.

    Times are interpolated between measured sizes, never extrapolated. A method with several
    settings counts with its best.
    """
    if len(set(rows["machine"]) - {""}) != 1:
        return None
    fronts: dict[str, list[pd.DataFrame]] = {}
    for _, curve in named_curves(positive(rows, "error")):
        logs = np.log(curve[["error", "total_seconds"]]).groupby(curve["count"]).mean().dropna()
        if len(logs) > 1:
            front = logs[logs["error"] == logs["error"].cummin()].sort_values("error")
            fronts.setdefault(curve["method"].iloc[0], []).append(front)
    if len(fronts) < 2:
        return None
    target = max(min(front["error"].min() for front in own) for own in fronts.values())
    logs = {
        method: min(np.interp(target, f["error"], f["total_seconds"], left=np.inf) for f in own)
        for method, own in fronts.items()
    }
    return float(np.exp(target)), {
        m: float(np.exp(logs[m])) for m in sorted(logs, key=logs.__getitem__)
    }


def race(rows: pd.DataFrame) -> str:
    """Each method's time to a common error, fastest first."""
    parts = []
    for factors, cases in groups(rows, ["domain", "boundary", "equation"]):
        if outcome := times_to_error(cases):
            times = ", ".join(f"{method_label(m)} {number(t)} s" for m, t in outcome[1].items())
            parts.append(f"{factors['domain']}, to {number(outcome[0])}: {times}")
    return f"Time to the same error. {'; '.join(parts)}." if parts else ""
