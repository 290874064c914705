"""Which method should I use, and when? Every answer is read off the run's results."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from drbfpu.bench.report.estimates import geometric_mean, held_fixed, number, ratios
from drbfpu.bench.report.findings import times_to_error, unstable
from drbfpu.bench.report.labels import describe, listing
from drbfpu.bench.report.results import groups, select
from drbfpu.bench.report.style import method_label

# Two times closer than this factor are a tie: repeated timings differ by about as much.
_TIE = 1.15


@dataclass(frozen=True)
class Advice:
    """The choice for one need, and the experiment and measurements that it rests on."""

    need: str
    choice: str
    evidence: str
    experiment: str


def _fastest(rows: pd.DataFrame) -> tuple[str, str] | None:
    wins: dict[str, list[str]] = {}
    margins = []
    for factors, cases in groups(rows, ["domain", "boundary", "equation"]):
        if outcome := times_to_error(cases):
            (first, best), (second, next_best) = list(outcome[1].items())[:2]
            winners = [method_label(m) for m, time in outcome[1].items() if time < _TIE * best]
            wins.setdefault(" or ".join(sorted(winners)), []).append(factors["domain"])
            margins.append(
                f"{factors['domain']}, error {number(outcome[0])}: {method_label(first)} "
                f"{number(best)} s, then {method_label(second)} {number(next_best)} s"
            )
    if not wins:
        return None
    busy = " Some of these were timed on a busy machine." if rows["busy"].any() else ""
    choice = "; ".join(f"{winner} ({listing(domains)})" for winner, domains in wins.items())
    return choice, f"Setup and solve on the {'; '.join(margins)}.{busy}"


def _least(quantity: str, factor: str) -> Callable[[pd.DataFrame], tuple[str, str] | None]:
    """The level of a factor with the least quantity, and those not clearly behind it."""

    def choose(rows: pd.DataFrame) -> tuple[str, str] | None:
        choices: dict[str, list[str]] = {}
        evidence = []
        for dim, cases in groups(rows, ["dim"]):
            levels = {describe(name): level for name, level in groups(cases, [factor])}
            keys = held_fixed(factor)
            first = next(iter(levels.values()))
            means = {
                name: mean.value
                for name, level in levels.items()
                if (mean := geometric_mean(ratios(level, first, quantity, keys), quantity))
            }
            if len(means) < 2:
                continue
            # A level that fails more often does not win on the cases that it survived.
            best = min(means, key=lambda name: (levels[name]["failed"].mean(), means[name]))
            tied, behind = [best], []
            for name in means:
                pairs = ratios(levels[name], levels[best], quantity, keys)
                if name != best and (mean := geometric_mean(pairs, quantity)):
                    failures = levels[name]["failed"].sum()
                    behind.append(f"{name} {mean}" + f" with {failures} failures" * bool(failures))
                    if (mean.low <= 1 or mean.value < 1.05) and not failures:
                        tied.append(name)
            choices.setdefault(" or ".join(tied), []).append(describe(dim))
            evidence.append(f"In {describe(dim)}, as a multiple of {best}: {listing(behind)}.")
        choice = "; ".join(f"{name} in {listing(dims)}" for name, dims in choices.items())
        return (choice, " ".join(evidence)) if choices else None

    return choose


def _stable(rows: pd.DataFrame) -> tuple[str, str] | None:
    spectra = rows.dropna(subset="rightmost_eigenvalue")
    growing = Counter(spectra.loc[spectra["rightmost_eigenvalue"] > 0, "treatment"])
    if spectra.empty:
        return None
    safe = [name for name in spectra["treatment"].unique() if not growing[name]]
    return " or ".join(safe) or "no treatment was always stable", unstable("treatment")(spectra)


_QUESTIONS = (
    ("The least time to a given error", "comparison", _fastest),
    ("The least error on given nodes", "comparison", _least("error", "method")),
    ("The sparsest matrix", "comparison", _least("nonzeros", "method")),
    ("The least error with a Neumann boundary", "neumann", _least("error", "treatment")),
    ("Time stepping with a Neumann boundary", "neumann", _stable),
    ("The most accurate sparse weight in the paper's recipe", "fig6", _least("error", "weights")),
)


def advise(results: pd.DataFrame) -> list[Advice]:
    """Advice for each need on which this run has evidence."""
    advice = []
    for need, experiment, answer in _QUESTIONS:
        rows = select(results, {"experiment": experiment})
        if outcome := answer(rows):
            advice.append(Advice(need, *outcome, experiment))
    return advice
