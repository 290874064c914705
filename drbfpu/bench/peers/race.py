"""One problem: every competitor searches its settings, in turns."""

from collections.abc import Iterator
from functools import partial

from drbfpu.bench.peers import ladder
from drbfpu.bench.peers.competitors import COMPETITORS, DENSE, installed
from drbfpu.bench.peers.problems import Poisson
from drbfpu.bench.peers.records import Run
from drbfpu.bench.peers.settings import PeersSettings, Sweep, kind_of
from drbfpu.bench.peers.solvers import usable
from drbfpu.bench.peers.tasks import TASKS
from drbfpu.bench.peers.trials import solve_trial, task_trial
from drbfpu.bench.peers.worker import Trial, Worker

_PATIENCE = 3  # a run is stopped at this many times its forecast, plus _GRACE seconds
_GRACE = 3.0


def skipped(competitor: str, problem: str) -> Run:
    reason = f"{COMPETITORS[competitor].distribution} is not installed."
    return Run(competitor, problem, status="skipped", reason=reason)


def wants_repeat(run: Run, settings: PeersSettings) -> bool:
    return run.ok and len(run.times) < settings.repeats and sum(run.times) < settings.repeat_seconds


class _Entrant:
    """One competitor's runs on one problem. Its generators pause after every run."""

    def __init__(
        self, name: str, problem: str, sweep: Sweep, settings: PeersSettings, worker: Worker
    ) -> None:
        self.name, self.problem, self.sweep = name, problem, sweep
        self.settings, self.worker = settings, worker
        self.tolerances = sorted(settings.tolerances[kind_of(problem)], reverse=True)
        self.solvers = usable(sweep.solvers) or ["superlu"]
        self.runs: list[Run] = []
        self.trial: Trial = solve_trial
        if problem in TASKS:
            self.trial = partial(task_trial, accuracy=self.tolerances[0])

    def _make(self, run: Run, forecast: float) -> float:
        self.runs.append(run)
        return self.worker.time(self.trial, run, _PATIENCE * forecast + _GRACE)

    def search(self) -> Iterator[None]:
        """Try every setting once, then climb the promising ones while the budget lasts."""
        left, candidates = self.sweep.seconds, self.sweep.candidates()
        if self.problem in TASKS:  # these have no ladder: the settings say how fine to be
            for each in candidates:
                run = Run(self.name, self.problem, 0, each, self.solvers[0], self.settings.threads)
                if left > 0:
                    left -= self._make(run, left / _PATIENCE)
                    yield
            return
        size, dim = ladder.rung(self.sweep.start), Poisson.named(self.problem).dim
        for each in candidates:
            solver = DENSE if "shape" in each else self.solvers[0]
            run = Run(self.name, self.problem, size, each, solver, self.settings.threads)
            left -= self._make(run, self.sweep.seconds)
            yield
        while step := ladder.next_step(self.runs, candidates, self.tolerances, dim, left):
            left -= self._make(step.run, step.seconds)
            yield

    def _deciding(self) -> list[Run]:
        found = [ladder.fastest(self.runs, tolerance) for tolerance in self.tolerances]
        return list({id(run): run for run in found if run}.values())

    def _bracketing(self) -> list[Run]:
        found = [run for each in self.tolerances for run in ladder.bracket(self.runs, each)]
        return list({id(run): run for run in found}.values())

    def try_solvers(self) -> Iterator[None]:
        """Give the run that decides each tolerance to the solvers that still have a chance."""
        heats = [run for run in self._deciding() if run.solver != DENSE]
        cheap = self.settings.repeat_seconds / 3
        if heats and heats[0].seconds > cheap:  # weed the solvers out on a smaller run first
            own = [run for run in self.runs if run.ok and run.settings == heats[0].settings]
            small = [run for run in own if run.seconds <= cheap]
            heats = sorted(small, key=lambda run: run.size)[-1:] + heats
        pace = dict.fromkeys(self.solvers, 1.0)  # solve time over the best in the last heat
        for best in heats:
            rivals, margin = [best], 2.0 if best.seconds <= cheap else 1.5
            for solver in [name for name in pace if name != best.solver and pace[name] < margin]:
                rival = Run(self.name, self.problem, best.size, best.settings, solver, best.threads)
                self._make(rival, best.seconds / 2)
                rivals += [rival] * rival.ok
                yield
            least = min(run.solve_seconds for run in rivals)
            pace = {run.solver: run.solve_seconds / least for run in rivals}

    def repeat(self) -> Iterator[None]:
        """Repeat the runs on either side of each tolerance. One that was lucky gives way."""
        while pending := [run for run in self._bracketing() if wants_repeat(run, self.settings)]:
            for run in pending:
                self.worker.time(self.trial, run)
                yield


def _in_turns(players: list[Iterator[None]]) -> None:
    done = object()
    while players:
        players = [player for player in players if next(player, done) is not done]


def race(problem: str, settings: PeersSettings, worker: Worker) -> list[Run]:
    """All runs of all competitors on the problem."""
    dimension = kind_of(problem)
    entered = {
        name: both[dimension] for name, both in settings.competitors.items() if dimension in both
    }
    entrants = [
        _Entrant(name, problem, sweep, settings, worker)
        for name, sweep in entered.items()
        if installed(name)
    ]
    for stage in (_Entrant.search, _Entrant.try_solvers, _Entrant.repeat):
        _in_turns([stage(entrant) for entrant in entrants])
    absent = [skipped(name, problem) for name in entered if not installed(name)]
    return [run for entrant in entrants for run in entrant.runs] + absent
