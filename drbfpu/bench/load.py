"""Whether other work competed with a timing."""

import os
import time
from typing import Self

import psutil

# The kernel counts in hundredths of a second, and a run's own scheduler uses a little time.
_SLACK_SECONDS = 0.03


class LoadMeter:
    """Adds up, over its `with` blocks, the processor time that went to anyone else."""

    def __init__(self) -> None:
        self.wall = self.others = 0.0

    def __enter__(self) -> Self:
        self._start = self._clocks()
        return self

    def __exit__(self, *exception: object) -> None:
        wall, others = self._clocks()
        self.wall += wall - self._start[0]
        self.others += others - self._start[1]

    @property
    def load(self) -> float:
        """The mean number of cores that others used."""
        return max(self.others - _SLACK_SECONDS, 0.0) / self.wall if self.wall else 0.0

    @property
    def busy(self) -> bool:
        """Whether others used more than an eighth of the machine, and more than half a core."""
        return self.load > max(0.5, (os.cpu_count() or 1) / 8)

    @staticmethod
    def _clocks() -> tuple[float, float]:
        times = psutil.cpu_times()._asdict()
        used = sum(times.get(kind, 0.0) for kind in ("user", "nice", "system", "steal"))
        own = os.times()
        own_total = time.process_time() + own.children_user + own.children_system
        return time.perf_counter(), used - own_total
