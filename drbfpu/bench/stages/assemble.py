"""The global systems, with their sparsity, operation counts and consistency errors."""

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, method_of, problem_of
from drbfpu.cover.cover import Cover
from drbfpu.drivers.solve import assemble
from drbfpu.drivers.steady import consistency


def run(batch: Batch) -> Records:
    def system_of(case: Case, covered: Record) -> Record:
        problem = problem_of(batch, case)
        cover = Cover.from_arrays(covered["cover"]) if "cover" in covered else None
        system = assemble(problem, method_of(case), cover)
        rows, unknowns = system.matrix.shape
        record = {
            "system": system.to_arrays(),
            "unknowns": unknowns,
            "nonzeros": system.matrix.nnz,
            "nonzeros_percent": 100 * system.matrix.nnz / (rows * unknowns),
            **{name: system.work.get(name) for name in ("local_systems", "mean_system", "flops")},
        }
        if problem.exact is not None and problem.time is None:
            errors = consistency(problem, system)
            record.update({f"consistency_{rows}": error for rows, error in errors.items()})
        return record

    return each(batch, "assemble", "cover", system_of)
