"""Problems in the words of release 0.1.0. Run with that release, this prints `released.json`."""

import json
import warnings

import numpy as np

import drbfpu
from drbfpu import Box, Dirichlet, Disk, Neumann, Problem, Robin, Time

NOTCHED = [(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)]


def nodes(domain, kind="poisson-disk", **size):
    return drbfpu.generate_nodes(domain, kind=kind, **size)


def problems():
    plate = Box((0, 0), (2, 1)) - Disk((0.6, 0.5), 0.2, name="pipe")
    yield (
        "plate",
        Problem(
            nodes(plate, count=500),
            operator="-div((1 + x*y)*grad(u)) + dx(u)",
            source=lambda x, y: x - y,
            boundary=[Dirichlet(100, part="pipe"), Robin(0.5, "1 + x*y", 10)],
        ),
    )
    yield (
        "notch",
        Problem(
            nodes(drbfpu.Polygon(NOTCHED), count=400),
            boundary=[Dirichlet("exact", where="x == 0"), Neumann("exact")],
            exact="exp(x)*cos(2*y)",
        ),
    )
    yield (
        "graded",
        Problem(
            nodes(Disk(), spacing="0.03 + 0.12*hypot(x, y)"), source=1, boundary=Dirichlet("x^2")
        ),
    )
    yield "insulated", Problem(nodes(Disk(), "halton", count=300), source="x", boundary=Neumann(0))
    yield (
        "cooling",
        Problem(
            nodes(Box((0, 0), (1, 1)), "grid", count=300),
            boundary=Robin(2, 1, "t"),
            time=Time(0.2, 0.005, 1, 3),
        ),
    )
    yield (
        "ball",
        Problem(
            nodes(drbfpu.named_domain("ball"), "halton", count=400),
            source="z",
            boundary=Robin(1, 1, "x*y"),
        ),
    )
    made = nodes(Disk(), count=300)
    x, y = made.points.T
    yield (
        "arrays",
        Problem(
            drbfpu.Nodes(made.points, made.normals), source=np.cos(x), boundary=Dirichlet(x * y)
        ),
    )


def sample(values):
    return values[np.linspace(0, len(values) - 1, 6).astype(int)].tolist()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    numbers = {
        name: {
            method: sample(problem.solve(method).values)
            for method in ("d-rbf-pu", "rbf-pu", "rbf-fd")
        }
        for name, problem in problems()
    }
    print(json.dumps(numbers, indent=1))
