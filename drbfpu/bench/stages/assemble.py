"""The global systems, with their sparsity, operation counts and consistency errors."""

from drbfpu.bench.cases import COLLOCATION, Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, method_of, problem_of
from drbfpu.bench.stages.variants import ASSEMBLERS
from drbfpu.cover.cover import Cover
from drbfpu.drivers.exact import consistency
from drbfpu.drivers.solve import assemble
from drbfpu.linalg.system import System
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import resolve


def system_of(
    problem: Statement, case: Case, cover: Cover | None = None, mass: bool = False
) -> System:
    if case.variant:
        return ASSEMBLERS[case.variant](problem, resolve(problem, method_of(case)))
    return assemble(problem, method_of(case), cover, mass)


def counts(system: System) -> Record:
    """The size of a system and the work that went into it."""
    rows, unknowns = system.matrix.shape
    return {
        "unknowns": unknowns,
        "nonzeros": system.matrix.nnz,
        "nonzeros_percent": 100 * system.matrix.nnz / (rows * unknowns),
        **{name: system.work.get(name) for name in ("local_systems", "mean_system", "flops")},
    }


def run(batch: Batch) -> Records:
    def assembled(case: Case, covered: Record) -> Record:
        problem = problem_of(batch, case)
        cover = Cover.from_arrays(covered["cover"]) if "cover" in covered else None
        system = system_of(problem, case, cover, mass="spectrum" in batch.work[case])
        record = {"system": system.to_arrays(), **counts(system)}
        if problem.exact is not None and problem.time is None and case.recipe in COLLOCATION:
            errors = consistency(problem, system)
            record.update({f"consistency_{rows}": error for rows, error in errors.items()})
        return record

    return each(batch, "assemble", "cover", assembled)
