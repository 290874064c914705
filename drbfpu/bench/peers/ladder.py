"""From runs to the time to a tolerance, and to the run that is most worth making next."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import median

from drbfpu.bench.peers.competitors import Settings
from drbfpu.bench.peers.records import Run

RUNG = 2 ** (1 / 4)  # sizes are powers of this, so that competitors share node sets
_LEAP = 7  # the most that the time may be forecast to change in one step
_DOUBT = 1.25  # a setting forecast to be this much slower than the best is still tried
_SMALLEST = 100


def rung(size: float) -> int:
    """The least size on the common ladder that is not below `size`."""
    return round(RUNG ** math.ceil(math.log(size, RUNG) - 0.01))


def fastest(runs: list[Run], tolerance: float) -> Run | None:
    """The run with the least median time among those whose error is within the tolerance."""
    reached = [run for run in runs if run.ok and run.error is not None and run.error <= tolerance]
    return min(reached, key=lambda run: run.seconds, default=None)


def bracket(runs: list[Run], tolerance: float) -> list[Run]:
    """The fastest run within the tolerance, then the most accurate of those that are faster."""
    if not (best := fastest(runs, tolerance)):
        return []
    faster = [run for run in runs if run.ok and run.error and run.seconds < best.seconds]
    return [best, *sorted(faster, key=lambda run: run.error or 0)[:1]]


def _of_setting(runs: list[Run], settings: Settings) -> list[Run]:
    """The setting's fastest good run at each size, smallest first."""
    own = [run for run in runs if run.settings == settings and run.ok]
    by_size = {run.size: run for run in sorted(own, key=lambda run: -run.seconds)}
    return [by_size[size] for size in sorted(by_size)]


def _stalled(own: list[Run]) -> bool:
    """Whether a setting is no more accurate at its largest size than at half that size."""
    top = own[-1]
    smaller = [run for run in own if (run.nodes or 0) * 1.9 < (top.nodes or 0)]
    return any((run.error or 0) <= (top.error or 0) for run in smaller)


def _size_for(run: Run, tolerance: float, dim: int) -> float:
    """The size at which the run's setting would reach the tolerance, at its nominal order."""
    assert run.error is not None and run.order and run.nodes
    return run.nodes * (max(run.error, 1e-300) / tolerance) ** (dim / run.order)


def _seconds_at(run: Run, size: float) -> float:
    assert run.nodes
    return run.seconds * (size / run.nodes) ** run.time_power


@dataclass(frozen=True)
class Cost:
    """The time to a tolerance: measured, or else extrapolated beside the most accurate run."""

    run: Run
    extrapolated: float | None = None
    short: Run | None = None  # the run before it on the front
    share: float = 0.0  # how far the tolerance lies towards that run, in logarithms

    @property
    def measured(self) -> bool:
        return self.extrapolated is None

    def _between(self, statistic: Callable[[list[float]], float]) -> float:
        reached, short = statistic(self.run.times), statistic((self.short or self.run).times)
        return reached * (short / reached) ** self.share

    @property
    def estimate(self) -> float:
        return self._between(median) if self.extrapolated is None else self.extrapolated

    @property
    def interval(self) -> tuple[float, float]:
        """From the least timings, interpolated, to the greatest of the run that did reach."""
        return (self._between(min), max(self.run.times)) if self.measured else (self.least,) * 2

    @property
    def least(self) -> float:
        """The measured time; or, if there is none, a time in which the search fell short."""
        return min(self.run.seconds, self.estimate)


def rank(cost: Cost) -> tuple[bool, float]:
    """Measured times come before extrapolated ones."""
    return not cost.measured, cost.estimate


def cost(runs: list[Run], tolerance: float, dim: int, interpolate: bool = True) -> Cost | None:
    """One competitor's time to the tolerance; None if it has no good run."""
    if found := bracket(runs, tolerance):
        best, short = found[0], found[-1]
        if short is best or not (interpolate and best.error and short.error):
            return Cost(best)
        share = math.log(tolerance / best.error) / math.log(short.error / best.error)
        return Cost(best, None, short, share)
    good = [run for run in runs if run.ok]
    if not good:
        return None
    ladders = [_of_setting(runs, run.settings) for run in good]
    tops = [own[-1] for own in ladders if own[-1].order and not _stalled(own)]
    closest = min(good, key=lambda run: run.error or 0.0)
    forecast = min(
        (_seconds_at(run, _size_for(run, tolerance, dim)) for run in tops), default=math.inf
    )
    return Cost(closest, forecast)


@dataclass(frozen=True)
class Step:
    """A run to make, the forecast of its time, and of its setting's time to the tolerance."""

    run: Run
    seconds: float
    goal: float
    doubt: float = 1.0  # how much too high the goal may be


def _step(runs: list[Run], settings: Settings, tolerance: float, dim: int) -> Step | None:
    """The next size for one setting: upwards until it reaches, then down to the least that does."""
    own = _of_setting(runs, settings)
    if not own:
        return None
    tried = {run.size for run in runs if run.settings == settings}
    reached = next((run for run in own if fastest([run], tolerance)), None)
    short = [run for run in own if reached is None or run.size < reached.size]
    if reached is None:
        base = short[-1]
        if _stalled(own) or any(size > base.size for size in tried):
            return None  # in the second case a larger run failed or was stopped
        needed = _size_for(base, tolerance, dim)
        # A mesh comes in coarse steps: if the last rung gave the same mesh, stride further.
        stride = RUNG ** sum(run.nodes == base.nodes for run in own)
        size = rung(
            max(min(needed, base.size * _LEAP ** (1 / base.time_power)), stride * base.size * 0.999)
        )
    else:
        base = reached
        needed = _size_for(base, tolerance, dim)
        size = rung(max(needed, base.size / _LEAP, short[-1].size * 1.01 if short else _SMALLEST))
        if size >= base.size or size in tried:
            return None
    doubt = _DOUBT * max(needed / base.size, 1) ** 0.3  # it grows with the distance
    run = Run(base.competitor, base.problem, size, settings, base.solver, base.threads)
    return Step(run, _seconds_at(base, size), _seconds_at(base, needed), doubt)


def _within(step: Step, runs: list[Run], seconds: float) -> Step | None:
    """The step, cut to the given time if it then still doubles the setting's work."""
    if step.seconds <= seconds:
        return step
    base = _of_setting(runs, step.run.settings)[-1]
    fitting = step.run.size * (max(seconds, 0) / step.seconds) ** (1 / base.time_power)
    size = rung(max(fitting, 1) / RUNG)
    if _seconds_at(base, size) < 2 * base.seconds:
        return None
    return replace(step, run=replace(step.run, size=size), seconds=_seconds_at(base, size))


def next_step(
    runs: list[Run], candidates: list[Settings], tolerances: list[float], dim: int, seconds: float
) -> Step | None:
    """The most promising run of one competitor that is forecast to fit in `seconds`.

    Tolerances not yet reached come first, the loosest of them before the others. Settings that
    are forecast to lose are left.
    """
    options = []
    for tolerance in tolerances:
        steps = [step for each in candidates if (step := _step(runs, each, tolerance, dim))]
        best = fastest(runs, tolerance)
        to_beat = best.seconds if best else min((step.goal for step in steps), default=0.0)
        # A run that takes longer than the best cannot take its place.
        allowed = min(seconds, _DOUBT * to_beat) if best else seconds
        for step in steps:
            if step.goal < step.doubt * to_beat and (cut := _within(step, runs, allowed)):
                urgency = (1, 0.0) if best else (0, -tolerance)
                options.append(((*urgency, step.goal / to_beat), cut))
    return min(options, key=lambda option: option[0])[1] if options else None
