"""The patches of the partition-of-unity methods."""

from drbfpu.bench.cases import COLLOCATION, PARTITION_METHODS, Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, method_of, problem_of
from drbfpu.drivers.solve import build_cover


def run(batch: Batch) -> Records:
    def cover(case: Case, nodes: Record) -> Record:
        record = {"nodes": len(nodes["points"]), "spacing": nodes.get("spacing")}
        shared = case.method in PARTITION_METHODS and case.variant != "patch-per-node"
        if shared and case.recipe in COLLOCATION:
            patches = build_cover(problem_of(batch, case), method_of(case))
            record.update(patches=len(patches.radii), cover=patches.to_arrays())
        return record

    return each(batch, "cover", "nodes", cover)
