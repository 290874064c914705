"""The plan of a run: which case is in which batch, and where each stage's results are kept.

A job takes one batch through one stage. The Snakefile makes the plan and the jobs read it.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from drbfpu.bench.cases import Case, Request, digest
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text

# Each stage, and the stage whose results it reads.
STAGES = {
    "nodes": None,
    "cover": "nodes",
    "assemble": "cover",
    "solve": "assemble",
    "stability": "assemble",
    "spectrum": "assemble",
    "timing": "nodes",
    "finest": "solve",
}
MEASURES = {
    "geometry": "cover",
    "error": "solve",
    "stability": "stability",
    "spectrum": "spectrum",
    "timing": "timing",
}


def stages_for(measures: Iterable[str]) -> list[str]:
    """The stages that a case goes through, in order. All but `geometry` count the nonzeros."""
    last = {MEASURES[measure] for measure in measures}
    needed = {"nodes", "cover", *last}
    if not last or last - {"cover", "timing"}:  # a timing makes its own system
        needed.add("assemble")
    return [stage for stage in STAGES if stage in needed]


@dataclass(frozen=True)
class Batch:
    """Cases that share jobs, each with its stages."""

    folder: Path
    work: dict[Case, list[str]]
    user_files: str  # fingerprint of the problem file and the method file, if there are any
    code: dict[str, str]  # fingerprint of each stage

    @cached_property
    def name(self) -> str:
        content = [[case.key, stages] for case, stages in self.work.items()]
        return f"{next(iter(self.work)).node_key}_{digest([content, self.user_files], 8)}"

    def cases(self, stage: str) -> list[Case]:
        return [case for case, stages in self.work.items() if stage in stages]

    def reads_matrix(self, case: Case) -> bool:
        """Whether a stage after `assemble` needs the case's system."""
        return any(STAGES[stage] == "assemble" for stage in self.work[case])

    def path(self, kind: str) -> Path:
        """The file of a stage, or of the `matrices` that `assemble` writes beside its own."""
        code = self.code["assemble" if kind == "matrices" else kind]
        return self.folder / kind / f"{self.name}.{code}.h5"

    def read(self, kind: str, case: Case) -> dict[str, Any]:
        from drbfpu.io.hdf5 import read_hdf5

        return read_hdf5(self.path(kind), kind, case.node_key if kind == "nodes" else case.key)


@dataclass(frozen=True)
class Plan:
    """Everything that a job needs to know."""

    folder: Path
    config: dict[str, Any]
    requests: list[Request]
    batches: list[Batch]
    code: dict[str, str]
    snapshot: str

    @cached_property
    def by_name(self) -> dict[str, Batch]:
        return {batch.name: batch for batch in self.batches}

    @cached_property
    def _homes(self) -> dict[tuple[str, str], Batch]:
        return {
            (case.key, stage): batch
            for batch in reversed(self.batches)
            for case, stages in batch.work.items()
            for stage in stages
        }

    def home(self, case: Case, stage: str) -> Batch:
        """The batch that holds this result."""
        return self._homes[case.key, stage]

    def of(self, experiments: Iterable[str]) -> list[Request]:
        names = set(experiments)
        return [request for request in self.requests if request.experiment in names]

    def files(self, experiments: Iterable[str]) -> list[Path]:
        """The files that the tables of these experiments are made from."""
        requests = self.of(experiments)
        used = {
            (self.home(request.case, stage).name, stage)
            for request in requests
            for stage in stages_for(request.measures)
        }
        studies = {request.experiment for request in requests if request.case.problem_file}
        return sorted(
            [*(self.by_name[name].path(stage) for name, stage in used), *map(self.finest, studies)]
        )

    def finest(self, problem: str) -> Path:
        """The file with a problem's errors against its finest run."""
        cases = [request.case for request in self.of([problem])]
        content = [[case.key, self.home(case, "solve").user_files] for case in cases]
        return self.folder / "finest" / f"{problem}_{digest(content, 8)}.{self.code['finest']}.h5"

    def save(self) -> None:
        everyone = [*(r.case for r in self.requests), *(c for b in self.batches for c in b.work)]
        index = {case: number for number, case in enumerate(dict.fromkeys(everyone))}
        content = {
            "config": self.config,
            "code": self.code,
            "snapshot": self.snapshot,
            "cases": [case.to_json() for case in index],
            "requests": [[r.experiment, index[r.case], r.measures] for r in self.requests],
            "batches": [
                [[[index[case], stages] for case, stages in batch.work.items()], batch.user_files]
                for batch in self.batches
            ],
        }
        self.folder.mkdir(parents=True, exist_ok=True)
        write_text(self.folder / "plan.json", json.dumps(content))

    @classmethod
    def load(cls, folder: Path) -> Self:
        path = folder / "plan.json"
        try:
            content = json.loads(path.read_bytes())
            cases = [Case(**case) for case in content["cases"]]
            requests = [Request(name, cases[i], tuple(m)) for name, i, m in content["requests"]]
            batches = [
                Batch(folder, {cases[i]: stages for i, stages in work}, files, content["code"])
                for work, files in content["batches"]
            ]
            config, code = content["config"], content["code"]
            return cls(folder, config, requests, batches, code, content["snapshot"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"Cannot read the plan {path}. Run snakemake again.") from error
