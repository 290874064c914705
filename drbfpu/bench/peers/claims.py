"""The seven speed targets, each measured as ratios within one job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from drbfpu.bench.peers import ladder
from drbfpu.bench.peers.competitors import COMPETITORS, OURS
from drbfpu.bench.peers.problems import PROBLEMS, Poisson
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import dimension_of

TARGETS = {
    "matrix": "Laplacian matrix of degree 4, against treverhines-rbf",
    "meshfree": "Time to a tolerance, against the best meshfree peer",
    "elements": "Time to a tolerance, against scikit-fem",
    "lapack": "All of setup, against bare LAPACK on the same local systems",
    "threads": "Setup on two threads, against one",
    "scaling": "Ten times the nodes",
    "startup": "drbfpu solve on a small problem, against importing SciPy and Numba",
}
_NEAR_MISS = 3  # times the tolerance
_GIGABYTES = {"2d": 6, "3d": 10}
_MESHFREE = tuple(name for name, entry in COMPETITORS.items() if entry.family == "meshfree")
# Target, peers (the best of them counts), speed-up, and tolerances by dimension.
_RACES: tuple[tuple[str, tuple[str, ...], float, dict[str, tuple[float, ...]]], ...] = (
    ("meshfree", _MESHFREE, 6, {"2d": (1e-6, 1e-8), "3d": (1e-4,)}),
    ("elements", ("scikit-fem",), 2, {"2d": (1e-8,), "3d": (1e-5,)}),
)


@dataclass(frozen=True)
class Claim:
    """A quantity that should be at least, or at most, a limit."""

    target: str
    case: str
    quantity: str
    limit: float
    at_least: bool
    measured: float | None = None
    basis: str = "measured"  # or lower bound, upper bound
    detail: str = "Not run."

    @property
    def goal(self) -> str:
        return f"at {'least' if self.at_least else 'most'} {self.limit:g}"

    @property
    def shown(self) -> str:
        if self.measured is None:
            return "–"
        prefix = {"measured": "", "lower bound": "more than ", "upper bound": "less than "}
        return prefix[self.basis] + digits(self.measured)

    @property
    def verdict(self) -> str:
        if self.measured is None:
            return "not run" if self.basis == "measured" else "undecided"
        above = self.measured >= self.limit if self.at_least else self.measured > self.limit
        if self.basis == ("upper bound" if above else "lower bound"):
            return "undecided"
        return "met" if above == self.at_least else "missed"


def digits(value: float) -> str:
    """Three significant digits, with no exponent for large numbers."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def power(value: float, decimals: int = 1) -> str:
    """Such as 1e-6 or 2.5e-7."""
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def describe(cost: ladder.Cost) -> str:
    """A time to a tolerance, labelled if it was not measured."""
    if cost.measured:
        return f"{digits(cost.estimate)} s"
    outlook = f"extrapolated: {digits(cost.estimate)} s" if cost.estimate < math.inf else "stalled"
    closest = f"error {power(cost.run.error or 0, 2)} in {digits(cost.run.seconds)} s"
    return f"not reached ({closest}; {outlook})"


def cost_of(record: Record, competitor: str, tolerance: float) -> ladder.Cost | None:
    runs = [run for run in record.runs if run.competitor == competitor]
    return ladder.cost(runs, tolerance, Poisson.named(record.job).dim)


def _hardest(peers: list[ladder.Cost], tolerance: float, needed: float) -> ladder.Cost:
    """The fastest peer. A target is not called met past a faster one that only just fell short."""
    first = min(peers, key=ladder.rank)
    if first.measured and first.estimate < needed:
        return first
    close = [cost for cost in peers if (cost.run.error or 0) < _NEAR_MISS * tolerance]
    return min([first, *close], key=lambda cost: cost.least)


def _race(record: Record) -> Iterator[Claim]:
    dimension = dimension_of(record.job)
    for target, names, limit, tolerances in _RACES:
        for tolerance in tolerances[dimension]:
            head = (target, f"{record.job}, {power(tolerance)}", "speed-up", limit, True)
            ours = cost_of(record, OURS, tolerance)
            peers = [cost for name in names if (cost := cost_of(record, name, tolerance))]
            if not ours or not peers or tolerance not in record.settings["tolerances"][dimension]:
                yield Claim(*head, detail="A competitor or this tolerance was not run.")
                continue
            peer = _hardest(peers, tolerance, limit * ours.least)
            listed = (ours, *sorted(peers, key=ladder.rank))
            detail = "; ".join(f"{cost.run.competitor}: {describe(cost)}" for cost in listed) + "."
            if absent := [name for name in names if not cost_of(record, name, tolerance)]:
                detail += f" Without {', '.join(absent)}."
            basis = (
                "upper bound"
                if not ours.measured
                else "measured"
                if peer.measured
                else "lower bound"
            )
            ratio = peer.least / ours.least if ours.measured or peer.measured else None
            yield Claim(*head, ratio, basis, detail)


def _find(record: Record, competitor: str, threads: int = 1) -> Run | None:
    runs = (run for run in record.runs if (run.competitor, run.threads) == (competitor, threads))
    return next((run for run in runs if run.ok), None)


def _why_not(record: Record) -> str:
    return " ".join(dict.fromkeys(run.reason for run in record.runs if run.reason))


def _matrix(record: Record) -> Iterator[Claim]:
    ours, peer = _find(record, OURS), _find(record, "treverhines-rbf")
    case = f"{record.runs[0].problem.partition('-')[0]}, {record.runs[0].size:,} nodes"
    for target, quantity, limit, at_least, top, bottom in (
        ("matrix", "speed-up", 15, True, peer, ours),
        ("lapack", "time ratio", 1.5, False, ours, _find(record, "lapack")),
        ("threads", "speed-up", 1.7, True, ours, _find(record, OURS, threads=2)),
    ):
        head = (target, case, quantity, limit, at_least)
        if top and bottom:
            detail = f"{digits(top.seconds)} s over {digits(bottom.seconds)} s."
            yield Claim(*head, top.seconds / bottom.seconds, detail=detail)
        else:
            yield Claim(*head, detail=_why_not(record))
    head = ("matrix", case, "error ratio", 3, False)
    if ours and peer and ours.error and peer.error:
        detail = f"{power(ours.error)} ({ours.label}) over {power(peer.error)} ({peer.label})."
        yield Claim(*head, ours.error / peer.error, detail=detail)
    else:
        yield Claim(*head, detail=_why_not(record))


def _scaling(record: Record) -> Iterator[Claim]:
    large = max(record.runs, key=lambda run: run.size)
    small = next(run for run in record.runs if run.size * 10 == large.size)
    case = f"{large.problem}, {small.size:,} to {large.size:,}"
    time = ("scaling", case, "time ratio", 13, False)
    if not (small.ok and large.ok):
        yield Claim(*time, detail=_why_not(record))
        return
    detail = f"{digits(large.seconds)} s over {digits(small.seconds)} s."
    yield Claim(*time, large.seconds / small.seconds, detail=detail)
    memory = ("scaling", case, "memory ratio", 11, False)
    if not (large.peak_bytes and large.added_bytes and small.added_bytes):
        yield Claim(*memory, detail="Peak memory is read on Linux only.")
        return
    detail = f"{large.added_bytes / 1e6:,.0f} MB over {small.added_bytes / 1e6:,.0f} MB added."
    yield Claim(*memory, large.added_bytes / small.added_bytes, detail=detail)
    peak = ("scaling", case, "peak in GB", _GIGABYTES[dimension_of(large.problem)], False)
    yield Claim(*peak, large.peak_bytes / 1e9, detail="The whole process.")


def _startup(record: Record) -> Iterator[Claim]:
    ours, floor = record.runs
    detail = f"{digits(ours.seconds)} s over {digits(floor.seconds)} s."
    ratio = ours.seconds / floor.seconds
    yield Claim(
        "startup", f"disk, {ours.size:,} nodes", "time ratio", 3, False, ratio, detail=detail
    )


def claims(records: list[Record]) -> list[Claim]:
    """The claims that these records bear on, in the order of the targets."""
    judges = {"matrix": _matrix, "scaling": _scaling, "startup": _startup}
    found = [
        claim
        for record in records
        for claim in judges.get(record.job.partition("-")[0], _race)(record)
    ]
    return sorted(found, key=lambda claim: list(TARGETS).index(claim.target))


def overall(verdicts: list[str]) -> str:
    """A target is met only if every one of its cases is."""
    if set(verdicts) <= {"not run"}:
        return "not run"
    if "missed" in verdicts:
        return "partly" if "met" in verdicts else "missed"
    return "met" if set(verdicts) == {"met"} else "undecided"


def findings(records: list[Record]) -> list[str]:
    """For each peer, where it is faster than D-RBF-PU and where slower. Winners come first."""
    races = [record for record in records if record.job in PROBLEMS]
    sentences = []
    for name in COMPETITORS:
        wins, losses, open_ = [], [], 0
        for record in races if name != OURS else ():
            for tolerance in record.settings["tolerances"][dimension_of(record.job)]:
                ours, peer = cost_of(record, OURS, tolerance), cost_of(record, name, tolerance)
                if not ours or not peer:
                    continue
                where = f"{record.job} at {power(tolerance)}"
                if peer.measured and peer.estimate < ours.least:
                    bound = "" if ours.measured else "more than "
                    wins.append(f"{where} ({bound}{ours.least / peer.estimate:.2f} times as fast)")
                elif ours.measured and ours.estimate <= peer.least:
                    losses.append((peer.least / ours.estimate, peer.measured))
                else:
                    open_ += 1
        if total := len(wins) + len(losses) + open_:
            text = f"{name} beats D-RBF-PU in {len(wins) or 'none'} of {total} cases"
            text += f": {', '.join(wins)}." if wins else "."
            if measured := [ratio for ratio, exact in losses if exact]:
                span = " to ".join(
                    dict.fromkeys(map("{:.1f}".format, (min(measured), max(measured))))
                )
                text += f" In {len(measured)} it takes {span} times as long."
            if bounded := len(losses) - len(measured):
                text += f" In {bounded} it fell short of the tolerance in a longer run than ours."
            if open_:
                text += f" In {open_} the budget ended before a winner was known."
            sentences.append((len(wins), text))
    return [text for _, text in sorted(sentences, key=lambda pair: -pair[0])]
