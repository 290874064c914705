"""Dirichlet problems converge at order degree - 1 or better."""

from functools import cache

import numpy as np
import pytest

import drbfpu

COUNTS = {"disk": (300, 900, 2700), "ball": (250, 600, 1400)}


@cache
def problems(domain):
    """u = sin(2x + y) exp(s), where s is the last coordinate."""
    if domain == "disk":
        u, source = "sin(2*x + y)*exp(y)", "(4*sin(2*x + y) - 2*cos(2*x + y))*exp(y)"
    else:
        u, source = "sin(2*x + y)*exp(z)", "4*sin(2*x + y)*exp(z)"
    shape = drbfpu.named_domain(domain)
    clouds = [drbfpu.generate_nodes(shape, count=n, kind="halton") for n in COUNTS[domain]]
    return [
        drbfpu.Problem(nodes, source=source, boundary=drbfpu.Dirichlet(u), estimate=False)
        for nodes in clouds
    ]


@pytest.mark.parametrize(("domain", "degree"), [("disk", 2), ("disk", 4), ("disk", 6), ("ball", 3)])
@pytest.mark.parametrize("recipe", ["paper", "robust"])
def test_order_is_at_least_degree_minus_one(method, recipe, domain, degree):
    spacings, errors = [], []
    for problem in problems(domain):
        x, y, last = problem.nodes.points[:, [0, 1, -1]].T
        values = problem.solve(drbfpu.Method(method, recipe, degree=degree)).values
        spacings.append(problem.nodes.spacing)
        errors.append(np.abs(values - np.sin(2 * x + y) * np.exp(last)).max())
    assert np.polyfit(np.log(spacings), np.log(errors), 1)[0] >= degree - 1, errors
    assert errors[-1] < 1e-2
