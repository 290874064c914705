"""What a job measured, and the file that keeps it."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

from drbfpu.bench.peers.competitors import Settings
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text

FORMAT = 1


@dataclass
class Run:
    """One competitor with one setting at one size, timed once or more."""

    competitor: str
    problem: str = ""
    size: int = 0  # as asked for; `nodes` is what it became
    settings: Settings = field(default_factory=dict)
    solver: str = ""
    threads: int = 1
    status: str = "ok"  # or failed, timed-out, skipped
    reason: str = ""
    nodes: int | None = None
    nonzeros: int | None = None
    error: float | None = None
    order: float | None = None  # nominal, as is the next
    time_power: float = 1.0
    generation_seconds: float | None = None
    peak_bytes: int | None = None  # of the process
    added_bytes: int | None = None  # the peak, less what the process held before
    times: list[float] = field(default_factory=list)
    phases: list[dict[str, float]] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.status == "ok" and bool(self.times)

    @property
    def seconds(self) -> float:
        return median(self.times)

    @property
    def label(self) -> str:
        return ", ".join(f"{key} {value}" for key, value in self.settings.items()) or "defaults"

    def phase_seconds(self) -> dict[str, float]:
        names = self.phases[0] if self.phases else {}
        return {name: median(sample.get(name, 0.0) for sample in self.phases) for name in names}

    @property
    def solve_times(self) -> list[float]:
        return [
            sum(time for name, time in sample.items() if name.startswith("solve"))
            for sample in self.phases
        ]

    @property
    def solve_seconds(self) -> float:
        return median(self.solve_times or [0.0])

    def absorb(self, sample: dict[str, Any]) -> None:
        """Add the outcome of timing this run once."""
        for key, value in sample.items():
            if key == "seconds":
                self.times.append(value)
            elif key == "phases":
                self.phases.append(value)
            else:
                setattr(self, key, value)


@dataclass
class Record:
    """The runs of one job, with the settings and the machine that made them."""

    job: str
    settings: dict[str, Any]
    runs: list[Run]
    provenance: dict[str, Any]
    busy: bool
    wall_seconds: float

    def write(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps({"format": FORMAT, **asdict(self)}, indent=1))

    @classmethod
    def read(cls, path: Path) -> "Record":
        try:
            content = json.loads(path.read_text(encoding="utf-8"))
            if content.pop("format") != FORMAT:
                raise ValueError("another format version")
            return cls(**content | {"runs": [Run(**run) for run in content["runs"]]})
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"{path} is not a readable record ({error}). Delete it and run the workflow again."
            ) from error
