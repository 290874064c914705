"""From a case to the solver's own objects, and from a numerical failure to a record."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from time import process_time
from typing import TYPE_CHECKING, Any

from drbfpu.bench.cases import METHOD_FACTORS, Case
from drbfpu.bench.gallery import model_problem
from drbfpu.bench.plan import Batch
from drbfpu.bench.plugins import load_method
from drbfpu.errors import BlowUpError, InputError, NumericalError
from drbfpu.linalg.settings import Solver
from drbfpu.model.method import Method

if TYPE_CHECKING:
    from drbfpu.geometry.shapes.domain import Domain
    from drbfpu.model.problem import Statement

Record = dict[str, Any]
Records = Iterator[tuple[str, Record]]


def method_of(case: Case) -> Method:
    custom = load_method(case.method_file) if case.method_file else None
    return Method(case.method, custom=custom, **{f: getattr(case, f) for f in METHOD_FACTORS})


def solver_of(case: Case) -> Solver:
    return Solver(case.solver, case.tolerance)


@cache
def domain_of(name: str) -> "Domain":
    from drbfpu.geometry.shapes.named import named_domain

    return named_domain(name)


def problem_of(batch: Batch, case: Case) -> "Statement":
    """A new Problem on the case's nodes, with nothing cached in it."""
    if case.problem_file:
        from drbfpu.io.problem_file import read_problem_file

        file = replace(read_problem_file(case.problem_file), method=method_of(case))
        problem = file.problem(case.count, case.seed)
        problem.estimate, problem.accuracy = False, None  # a study sets the sizes, and measures
        return problem
    from drbfpu.geometry.nodes.nodes import Nodes

    nodes = Nodes.from_arrays(batch.read("nodes", case), domain_of(case.domain))
    assert case.boundary and case.equation
    return model_problem(nodes, case.domain, case.boundary, case.equation, case.time_order or 4)


def attempt(case: Case, work: Callable[[], Record]) -> Record:
    """The work's record with a status. A numerical failure is a result; any other error is not."""
    print(case.key, flush=True)
    start = process_time()
    try:
        return {"status": "ok", **work()}
    except NumericalError as error:
        status = "blown-up" if isinstance(error, BlowUpError) else "failed"
        print(f"  {status}: {error}", flush=True)
        return {"status": status, "reason": str(error)}
    except InputError as error:
        raise InputError(f"In the case {case.key}: {error}") from error
    finally:
        print(f"  {process_time() - start:.2f} s of processor time", flush=True)


def each(batch: Batch, stage: str, reads: str, work: Callable[[Case, Record], Record]) -> Records:
    """Do a stage's work on each record of an earlier file, and pass its failures on."""

    def one(case: Case) -> Record:
        earlier = batch.read(reads, case)
        return work(case, earlier) if earlier.get("status", "ok") == "ok" else earlier

    for case in batch.cases(stage):
        yield case.key, attempt(case, partial(one, case))
