"""The times at which the data of a problem do something sudden, which no step may pass over."""

from collections.abc import Callable, Iterable

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.formula.features import features
from drbfpu.formula.field import depends_on_time, evaluate
from drbfpu.formula.program import Program
from drbfpu.model.law import Law
from drbfpu.model.problem import Statement

Signal = Callable[[Floats], Floats]
_LEVELS = np.array([-16.0, -9, -4, -1, 1, 4, 9, 16])  # of the argument of a steep function
_MOST = 20_000


def events(laws: Iterable[Law]) -> Floats:
    """The jumps and kinks of all formulas and functions, and the course of their short pulses."""
    found, functions = [np.empty(0)], dict[str, tuple[object, str]]()
    for law in laws:
        problem = law.problem
        assert problem.time is not None
        end, steps = problem.time.end, problem.time.steps
        grid = np.linspace(0, end, min(max(8 * steps, 4096), 1_000_000) + 1)
        for argument, width in features(law.all_trees(), "t", "t"):
            program = Program([argument])
            times = _crossings(lambda t, own=program: own({"t": t}, len(t))[0], grid, width)  # type: ignore[misc]
            gaps = np.diff(times, prepend=-np.inf, append=np.inf)
            found.append(times[(np.minimum(gaps[1:], gaps[:-1]) < 2 * end / steps) | (width == 0)])
        functions |= {key: own for key, own in law.opaque.items() if depends_on_time(own[0])}
    for data, name in functions.values():
        found.append(_breaks(_signal(problem, data, name), end, steps))
    times = np.unique(np.concatenate(found))
    times = times[(times > 0) & (times < end)]
    return times[np.diff(times, prepend=0) > 1e-11 * end][:_MOST]


def telling_times(problem: Statement, events: Floats) -> list[float]:
    """A few times at which to look at how the data vary in space; the last is the end."""
    if problem.time is None:
        return [0.0]
    edges = np.r_[0, events, problem.time.end]
    middles = (edges[1:] + edges[:-1]) / 2
    shortest = middles[np.diff(edges).argsort(kind="stable")[:3]]
    return [*shortest.tolist(), problem.time.end]


def _crossings(argument: Signal, grid: Floats, width: float) -> Floats:
    """Where the argument passes zero, or the levels of a steep function."""
    # Zooming in on each turning point finds a pulse that lies between two samples.
    rising = np.diff(argument(grid)) > 0
    turns = np.r_[0, np.flatnonzero(rising[1:] != rising[:-1]), len(grid) - 3][:_MOST]
    low, high = grid[turns], grid[turns + 2]
    seen = [grid]
    for _ in range(16):
        trial = np.linspace(low, high, 9, axis=1)
        middle = np.abs(argument(trial.ravel()).reshape(trial.shape))[:, 1:-1].argmin(axis=1)
        rows = np.arange(len(trial))
        low, high = trial[rows, middle], trial[rows, middle + 2]
        seen.append(trial.ravel())
    grid, found = np.unique(np.concatenate(seen)), []
    values = argument(grid)
    for level in _LEVELS * width if width else [0.0]:
        above = values > level
        first = np.flatnonzero(above[1:] != above[:-1])[:_MOST]
        low, high = grid[first], grid[first + 1]
        for _ in range(50 * bool(len(first))):
            same = (argument(middle := (low + high) / 2) > level) == above[first]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        found.append(high)
    return np.unique(np.concatenate(found))


def _signal(problem: Statement, data: object, name: str) -> Signal:
    """One number for a function's values at some nodes."""
    nodes = problem.nodes
    chosen = np.flatnonzero(nodes.on_boundary | (name not in ("flux", "boundary value")))
    chosen = chosen[:: len(chosen) // 200 + 1]
    points, normals, weights = nodes.points[chosen], nodes.normals[chosen], 2 + np.sin(chosen)

    def at(time: float) -> float:
        return weights @ evaluate(data, points, name=name, normals=normals, time=time)  # type: ignore[arg-type]

    return lambda times: np.array(list(map(at, times)))


def _breaks(signal: Signal, end: float, steps: int) -> Floats:
    """Within each step that a cubic does not fit: the samples, moved onto any jump."""
    within = max(8, 1024 // steps)
    grid = np.linspace(0, end, steps * within + 1)
    values = signal(np.maximum(grid, 1e-9 * end))
    spans = within * np.arange(steps)[:, None] + np.arange(within + 1)
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, within + 1), 4))[0]
    misfit = np.abs(values[spans] - values[spans] @ basis @ basis.T).max(axis=1)
    first = spans[misfit > 1e-3 * np.ptp(values) + 1e-12 * np.abs(values).max(), :-1].ravel()
    first = first[values[first] != values[first + 1]]
    low, high, before, after = grid[first], grid[first + 1], values[first], values[first + 1]
    for _ in range(36):
        own = signal(middle := (low + high) / 2)
        later = np.abs(own - before) < np.abs(after - own)
        low, before = np.where(later, middle, low), np.where(later, own, before)
        high, after = np.where(later, high, middle), np.where(later, after, own)
    return np.where(np.abs(after - before) > 1e-6 * np.ptp(values), high, grid[first])
