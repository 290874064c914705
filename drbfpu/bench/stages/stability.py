"""The paper's estimate of the stability constant."""

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each
from drbfpu.linalg.stability import stability_constant
from drbfpu.linalg.system import System


def run(batch: Batch) -> Records:
    def estimate(case: Case, assembled: Record) -> Record:
        return {"stability": stability_constant(System.from_arrays(assembled["system"]))}

    return each(batch, "stability", "matrices", estimate)
