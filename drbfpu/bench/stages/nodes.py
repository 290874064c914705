"""Node sets, each made once for all the cases of a batch that share it."""

from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Records, domain_of, problem_of
from drbfpu.errors import InputError
from drbfpu.geometry.generate import generate_nodes


def run(batch: Batch) -> Records:
    for key, case in {case.node_key: case for case in batch.cases("nodes")}.items():
        print(key, flush=True)
        try:
            if case.problem_file:
                nodes = problem_of(batch, case).nodes
            else:
                assert case.node_kind and case.seed is not None
                domain = domain_of(case.domain)
                nodes = generate_nodes(
                    domain, count=case.count, kind=case.node_kind, seed=case.seed
                )
        except InputError as error:
            raise InputError(f"In the node set {key}: {error}") from error
        yield key, nodes.to_arrays()
