"""The error of a collocated solution, from a second discretisation.

Collocation has no cells on which to test its residual. The weak form, with its own estimate, is
the judge wherever it can express the problem; elsewhere another method, kernel and degree is.
"""

import warnings
from contextlib import suppress

import numpy as np

from drbfpu.drivers.drift import ranges
from drbfpu.drivers.estimate import Estimate, estimate
from drbfpu.drivers.result import Result
from drbfpu.drivers.run import run, scheme_for
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.linalg.settings import Solver
from drbfpu.model.method import Method
from drbfpu.schemes.interface import Scheme
from drbfpu.schemes.weak.scheme import Weak


def second_opinion(scheme: Scheme, result: Result) -> Estimate:
    problem, degree = scheme.problem, scheme.settings.degree
    points = problem.nodes.points
    values = result.values[: len(points)]
    span = ranges(problem, values[:, None] if result.bounds is None else result.bounds)[0]
    judges = (
        Method(recipe="weak", degree=int(np.clip(degree, 4, 10 if problem.dim == 2 else 6))),
        Method("rbf-fd", "robust", "phs5", 4 if degree == 3 else 3),
    )
    for method in judges:
        with (
            suppress(InputError, NumericalError),
            warnings.catch_warnings(action="ignore", category=InputWarning),
        ):
            judge = scheme_for(problem, method)
            second = run(judge, Solver(), estimate=True)[0]
            difference = second.values[: len(points)] - values
            for piece in result.floating:
                difference[piece[piece < len(points)]] -= difference[
                    piece[piece < len(points)]
                ].mean()
            errors = np.abs(difference) / span
            if not isinstance(judge, Weak):
                return Estimate(points, errors, errors)
            own = estimate(judge, second)
            return Estimate(points, errors + own.errors[: len(points)], own.local[: len(points)])
    # Nothing else can solve it on these nodes, so nothing vouches for it.
    return Estimate(points, np.ones(len(points)), np.ones(len(points)))
