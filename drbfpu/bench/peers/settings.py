"""The `peers` section of a workflow config."""

from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from drbfpu.bench.peers.competitors import COMPETITORS, Settings
from drbfpu.bench.peers.problems import PROBLEMS
from drbfpu.bench.peers.tasks import TASKS
from drbfpu.errors import InputError, require_choice

Dimension = Literal["2d", "3d"]
Kind = Literal["2d", "3d", "stl", "adaptive"]
RACES = (*PROBLEMS, *TASKS)
Tolerance = Annotated[float, Field(gt=0, lt=1)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def _number(value: Any) -> Any:
    """YAML reads 1e-8 as text."""
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value


class Sweep(_Strict):
    """What one competitor may try on one kind of problem."""

    seconds: PositiveFloat  # for the search on one problem
    start: PositiveInt = 1000  # the first size of each setting; a task has no sizes
    solvers: list[str] = Field(min_length=1)  # the search uses the first that is installed
    settings: list[Settings] = Field(min_length=1)  # in each block the lists are crossed

    def candidates(self) -> list[Settings]:
        found: list[Settings] = []
        for block in self.settings:
            levels = [value if isinstance(value, list) else [value] for value in block.values()]
            for values in product(*levels):
                found.append(dict(zip(block, map(_number, values), strict=True)))
        return found


class MatrixCase(_Strict):
    """A Laplacian matrix on given nodes."""

    count: PositiveInt
    method: Settings  # keywords of differentiation_matrix
    peer: Settings  # settings of treverhines-rbf
    solvers: list[str] = Field(min_length=1)  # for the solution error; the first installed


class ScalingCase(_Strict):
    """One problem at growing sizes. The target compares the last with a tenth of it."""

    problem: str
    counts: list[PositiveInt] = Field(min_length=2)
    method: Settings = {}
    solver: str = "auto"

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_choice("problem", self.problem, PROBLEMS)
        if max(self.counts) / 10 not in self.counts:
            raise InputError("The counts lack a tenth of the largest. Add it.")
        return self


class PeersSettings(_Strict):
    """Problems, competitors and targets. A target that is left out is not run."""

    threads: PositiveInt = 1
    node_kind: str = "poisson-disk"
    repeats: PositiveInt = 3
    repeat_seconds: PositiveFloat = 3.0  # a run is not repeated once it has used this long
    problems: list[str] = []
    tolerances: dict[Kind, list[Tolerance]] = {"2d": [1e-6, 1e-8], "3d": [1e-4, 1e-5]}
    competitors: dict[str, dict[Kind, Sweep]] = {}
    matrices: dict[Dimension, MatrixCase] = {}
    scaling: dict[Dimension, ScalingCase] = {}
    startup: PositiveInt | None = None  # nodes

    @model_validator(mode="after")
    def _check(self) -> Self:
        from drbfpu.geometry.generate import NODE_KINDS

        require_choice("node kind", self.node_kind, NODE_KINDS)
        for problem in self.problems:
            require_choice("problem", problem, RACES)
            if not self.tolerances.get(kind := kind_of(problem)):
                raise InputError(f"There are no tolerances for {kind}. Give at least one.")
        if len(self.tolerances.get("adaptive", ())) > 1:
            raise InputError("There are several tolerances for adaptive. Request one accuracy.")
        for name, sweeps in self.competitors.items():
            require_choice("competitor", name, COMPETITORS)
            ours = COMPETITORS[name].family == "ours"
            for kind, sweep in sweeps.items():
                if kind in ("stl", "adaptive") and not (ours or name == "ngsolve"):
                    raise InputError(f"{name} cannot enter the {kind} races. Remove that sweep.")
                for candidate in sweep.candidates():
                    if ours and bool({"count", "accuracy"} & {*candidate}) != (kind == "stl"):
                        raise InputError(f"Give {name} a count or an accuracy for stl only.")
                    COMPETITORS[name].check(candidate, sweep.solvers)
        for case in self.scaling.values():
            COMPETITORS["d-rbf-pu"].check(case.method, [case.solver])
        for matrix in self.matrices.values():
            COMPETITORS["treverhines-rbf"].check(matrix.peer, matrix.solvers)
        if not self.jobs():
            raise InputError("The peers section has nothing to run. Add problems or a target.")
        return self

    def jobs(self) -> list[str]:
        """The pieces of the run, each of which is measured in one go."""
        return [
            *dict.fromkeys(self.problems),
            *(f"matrix-{dimension}" for dimension in self.matrices),
            *(f"scaling-{dimension}" for dimension in self.scaling),
            *(["startup"] if self.startup else []),
        ]

    def of_job(self, job: str) -> dict[str, Any]:
        """The part of the settings that a job depends on, itself valid settings."""
        require_choice("job", job, self.jobs())
        whole = self.model_dump()
        part = {key: whole[key] for key in ("threads", "node_kind", "repeats", "repeat_seconds")}
        if job in self.problems:
            dimension = kind_of(job)
            sweeps = {
                name: {dimension: sweeps[dimension]}
                for name, sweeps in whole["competitors"].items()
                if dimension in sweeps
            }
            return part | {
                "problems": [job],
                "tolerances": whole["tolerances"],
                "competitors": sweeps,
            }
        kind, _, suffix = job.partition("-")
        key = "matrices" if kind == "matrix" else kind
        return part | {key: {suffix: whole[key][suffix]} if suffix else whole[key]}


def kind_of(problem: str) -> Kind:
    kinds: dict[str, Kind] = {"ball": "3d", "stl": "stl", "adaptive": "adaptive"}
    return kinds.get(problem.partition("-")[0], "2d")
