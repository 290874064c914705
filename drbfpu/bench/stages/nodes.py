"""Node sets, each made once for all the cases of a batch that share it."""

from drbfpu.bench.cases import Case
from drbfpu.bench.gallery import SPARSE_RIM
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Records, domain_of, problem_of
from drbfpu.errors import InputError
from drbfpu.geometry.generate import generate_nodes
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.nodes.paper import paper_nodes, rim


def _generated(case: Case) -> Nodes:
    assert case.node_kind and case.seed is not None
    domain = domain_of(case.domain)
    if case.node_kind != SPARSE_RIM:
        return generate_nodes(domain, count=case.count, kind=case.node_kind, seed=case.seed)
    nodes = paper_nodes(domain, case.count, None, case.seed)
    assert nodes.spacing
    boundary = rim(domain, 2**0.5 * nodes.spacing)
    return Nodes.generated(domain, boundary, nodes.points[~nodes.on_boundary], nodes.spacing)


def run(batch: Batch) -> Records:
    for key, case in {case.node_key: case for case in batch.cases("nodes")}.items():
        print(key, flush=True)
        try:
            nodes = problem_of(batch, case).nodes if case.problem_file else _generated(case)
        except InputError as error:
            raise InputError(f"In the node set {key}: {error}") from error
        yield key, nodes.to_arrays()
