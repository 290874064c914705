"""Point sources, as integrals with one point."""

from collections.abc import Mapping

from drbfpu.errors import place
from drbfpu.formula.algebra import multiply
from drbfpu.model.law import Law
from drbfpu.schemes.weak.integrand import Integrand
from drbfpu.schemes.weak.space import Samples, Space


def point_integrals(space: Space, laws: Mapping[int, Law]) -> list[tuple[Integrand, Samples]]:
    problem, located = next(iter(laws.values())).problem, []
    for index, source in enumerate(problem.point_sources):
        point = problem.foci[index : index + 1]
        samples, outside = space.at_points(point)
        if outside.any():
            message = (
                f"The point source at {place(point[0])} is outside the domain. Move it inside."
            )
            raise problem.fault(f"point source {index}", message)
        law = laws[int(space.simplices.regions[samples.tests.cells[0]])]
        strengths = problem.each(source.strength, "strength")
        trees = {
            (a, 0): multiply(-law.signs[a], law.tree(strengths.get(name, 0), "strength"))
            for a, name in enumerate(problem.unknowns)
        }
        located.append((Integrand(law, trees), samples))
    return located
