"""The speed targets, each measured as ratios within one job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from drbfpu.bench.peers import ladder
from drbfpu.bench.peers.competitors import COMPETITORS, OURS, family, needs_exact
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import RACES, kind_of

TARGETS = {
    "disk": "A smooth solution on the disk to 1e-8, against NGSolve",
    "ball": "A smooth solution in the ball to 1e-5, against NGSolve",
    "stl": "From an STL file to 0.5 %, against NGSolve",
    "adaptive": "To a requested 1e-3, against NGSolve's adaptive loop",
    "matrix-2d": "Laplacian matrix of degree 4 in 2D, against treverhines-rbf",
    "matrix-3d": "Laplacian matrix of degree 4 in 3D, against treverhines-rbf",
    "weak": "The weak form's setup, against collocation's",
    "threads": "Setup on two threads, against one",
    "startup": "drbfpu solve with its estimate, against importing SciPy and Numba",
    "lapack": "Further goal: all of setup, against bare LAPACK on the same local systems",
    "scaling": "Further goal: ten times the nodes",
}
_GIGABYTES = {"2d": 6, "3d": 10}
# By target, which is the start of a job's name: the tolerance, and the most of NGSolve's time.
_RACES = {"disk": (1e-8, 1.5), "ball": (1e-5, 0.2), "stl": (5e-3, 2), "adaptive": (1e-3, 3)}
_MATRIX_SPEED_UPS = {"matrix-2d": 15, "matrix-3d": 25}
Interval = tuple[float, float]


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
    interval: Interval | None = None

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
        sides = {
            value >= self.limit if self.at_least else value > self.limit
            for value in (self.measured, *(self.interval or ()))
        }
        above = True in sides
        if len(sides) > 1 or self.basis == ("upper bound" if above else "lower bound"):
            return "undecided"
        return "met" if above == self.at_least else "missed"

    @property
    def span(self) -> str:
        return " to ".join(map(digits, self.interval or ()))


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
    outlook = f"; extrapolated: {digits(cost.estimate)} s" * (cost.estimate < math.inf)
    closest = f"error {power(cost.run.error or 0, 2)} in {digits(cost.run.seconds)} s"
    return f"not reached ({closest}{outlook})"


def cost_of(record: Record, competitor: str, tolerance: float) -> ladder.Cost | None:
    runs, kind = [run for run in record.runs if run.competitor == competitor], kind_of(record.job)
    # A requested accuracy is either delivered or not.
    return ladder.cost(runs, tolerance, 3 if kind == "3d" else 2, interpolate=kind != "adaptive")


def our_cost(record: Record, tolerance: float) -> ladder.Cost | None:
    """That of our best method and recipe."""
    costs = [cost for name in family("ours") if (cost := cost_of(record, name, tolerance))]
    return min(costs, key=ladder.rank, default=None)


def marked(run: Run) -> str:
    """The competitor's name, with a mark if it had help from the exact solution."""
    return run.competitor + " †" * needs_exact(run.settings)


def _quotient(top: Interval, bottom: Interval) -> Interval:
    return top[0] / bottom[1], top[1] / bottom[0]


def _ratio(ours: ladder.Cost, peer: ladder.Cost) -> tuple[float | None, str, Interval | None]:
    """Our time over the peer's, its basis and its interval."""
    if not (ours.measured or peer.measured):
        return None, "lower bound", None
    basis = "lower bound" if not ours.measured else "measured" if peer.measured else "upper bound"
    return ours.least / peer.least, basis, _quotient(ours.interval, peer.interval)


def _race(record: Record) -> Iterator[Claim]:
    if (target := record.job.partition("-")[0]) not in _RACES:
        return
    tolerance, limit = _RACES[target]
    head = (target, f"{record.job}, {power(tolerance)}", "time ratio", limit, False)
    ours, peer = our_cost(record, tolerance), cost_of(record, "ngsolve", tolerance)
    if not ours or not peer or tolerance not in record.settings["tolerances"][kind_of(record.job)]:
        yield Claim(*head, detail="A competitor has no good run, or this tolerance was not run.")
        return
    ratio, basis, interval = _ratio(ours, peer)
    detail = "; ".join(f"{cost.run.competitor}: {describe(cost)}" for cost in (ours, peer)) + "."
    yield Claim(*head, ratio, basis, detail, interval)


def _timed(head: tuple[str, str, str, float, bool], top: Run, bottom: Run) -> Claim:
    detail = f"{digits(top.seconds)} s over {digits(bottom.seconds)} s."
    interval = _quotient(*((min(run.times), max(run.times)) for run in (top, bottom)))
    return Claim(*head, top.seconds / bottom.seconds, detail=detail, interval=interval)


def _find(record: Record, competitor: str, threads: int = 1) -> Run | None:
    runs = (run for run in record.runs if (run.competitor, run.threads) == (competitor, threads))
    return next((run for run in runs if run.ok), None)


def _why_not(record: Record) -> str:
    return " ".join(dict.fromkeys(run.reason for run in record.runs if run.reason))


def _matrix(record: Record) -> Iterator[Claim]:
    ours, peer = _find(record, OURS), _find(record, "treverhines-rbf")
    case = f"{record.runs[0].problem.partition('-')[0]}, {record.runs[0].size:,} nodes"
    for target, quantity, limit, at_least, top, bottom in (
        (record.job, "speed-up", _MATRIX_SPEED_UPS[record.job], True, peer, ours),
        (
            "weak",
            "time ratio",
            2,
            False,
            _find(record, "weak setup"),
            _find(record, "robust setup"),
        ),
        ("lapack", "time ratio", 1.5, False, ours, _find(record, "lapack")),
        ("threads", "speed-up", 1.7, True, ours, _find(record, OURS, threads=2)),
    ):
        head = (target, case, quantity, limit, at_least)
        if top and bottom:
            yield _timed(head, top, bottom)
        else:
            yield Claim(*head, detail=_why_not(record))
    head = (record.job, case, "error ratio", 3, False)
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
    yield _timed(time, large, small)
    memory = ("scaling", case, "memory ratio", 11, False)
    if not (large.peak_bytes and large.added_bytes and small.added_bytes):
        yield Claim(*memory, detail="Peak memory is read on Linux only.")
        return
    detail = f"{large.added_bytes / 1e6:,.0f} MB over {small.added_bytes / 1e6:,.0f} MB added."
    yield Claim(*memory, large.added_bytes / small.added_bytes, detail=detail)
    peak = ("scaling", case, "peak in GB", _GIGABYTES[kind_of(large.problem)], False)
    yield Claim(*peak, large.peak_bytes / 1e9, detail="The whole process.")


def _startup(record: Record) -> Iterator[Claim]:
    ours, floor = record.runs
    yield _timed(("startup", f"disk, {ours.size:,} nodes", "time ratio", 2, False), ours, floor)


def claims(records: list[Record]) -> list[Claim]:
    """The claims that these records bear on, in the order of the targets."""
    judges = {"matrix": _matrix, "scaling": _scaling, "startup": _startup}
    found = [
        claim
        for record in records
        for claim in judges.get(record.job.partition("-")[0], _race)(record)
    ]
    return sorted(found, key=lambda claim: list(TARGETS).index(claim.target))


def case_verdicts(judged: list[Claim]) -> list[str]:
    """Those of one target's cases. A bound on the error is a condition on them, and no case."""
    conditions = [claim.verdict for claim in judged if claim.quantity == "error ratio"]
    own = [claim.verdict for claim in judged if claim.quantity != "error ratio"]
    return ["missed" if "missed" in conditions else verdict for verdict in own]


def overall(verdicts: list[str]) -> str:
    """A target is met only if every one of its cases is."""
    if set(verdicts) <= {"not run"}:
        return "not run"
    if "missed" in verdicts:
        return "partly" if "met" in verdicts else "missed"
    return "met" if set(verdicts) == {"met"} else "undecided"


def comparisons(records: list[Record]) -> Iterator[tuple[str, ladder.Cost, ladder.Cost]]:
    """Each case with our best cost and one peer's."""
    for record in records:
        if record.job in RACES:
            for tolerance in record.settings["tolerances"][kind_of(record.job)]:
                ours = our_cost(record, tolerance)
                for name, entry in COMPETITORS.items():
                    if (
                        ours
                        and entry.family != "ours"
                        and (peer := cost_of(record, name, tolerance))
                    ):
                        yield f"{record.job} at {power(tolerance)}", ours, peer


def ratio_rows(records: list[Record]) -> list[list[str]]:
    """Our best time over each peer's, in every case."""
    rows = []
    for case, ours, peer in comparisons(records):
        ratio, basis, interval = _ratio(ours, peer)
        claim = Claim("", case, "", 1, False, ratio, basis, interval=interval)
        rows.append([case, marked(peer.run), ours.run.competitor, claim.shown, claim.span])
    return rows


def findings(records: list[Record]) -> list[str]:
    """For each peer, where it is faster than our best and where slower. Winners come first."""
    cases, sentences = list(comparisons(records)), []
    for name in dict.fromkeys(peer.run.competitor for *_, peer in cases):
        own = [case for case in cases if case[2].run.competitor == name]
        wins, losses = [], []
        for where, ours, peer in own:
            ratio, _, interval = _ratio(ours, peer)
            if ratio and interval and peer.measured and interval[0] > 1:
                wins.append(
                    f"{where} ({'more than ' * (not ours.measured)}{ratio:.1f} times as fast)"
                )
            elif ratio and interval and ours.measured and interval[1] < 1:
                losses.append((1 / ratio, peer.measured))
        label = max(marked(peer.run) for *_, peer in own)
        text = f"{label} beats our best in {len(wins) or 'none'} of {len(own)} cases"
        text += f": {', '.join(wins)}." if wins else "."
        if measured := [ratio for ratio, exact in losses if exact]:
            span = " to ".join(dict.fromkeys(map("{:.1f}".format, (min(measured), max(measured)))))
            text += f" In {len(measured)} it takes {span} times as long."
        if bounded := len(losses) - len(measured):
            text += f" In {bounded} it fell short of the tolerance in a longer run than ours."
        if open_ := len(own) - len(wins) - len(losses):
            text += f" In {open_} the timings or the budget leave the winner open."
        sentences.append((len(wins), text))
    return [text for _, text in sorted(sentences, key=lambda pair: -pair[0])]
