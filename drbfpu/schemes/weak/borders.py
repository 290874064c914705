"""Which boundary condition holds where, and the values that the conditions fix."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place
from drbfpu.formula.algebra import divide
from drbfpu.formula.constants import written_out
from drbfpu.formula.field import select
from drbfpu.formula.program import Program
from drbfpu.formula.tree import Node
from drbfpu.geometry.cells.cells import OUTSIDE
from drbfpu.geometry.cells.quadrature import Pieces, subdivided
from drbfpu.model.conditions import is_array
from drbfpu.model.law import Law
from drbfpu.model.matching import unused
from drbfpu.schemes.weak.integrand import checked, data_at, on_all_points
from drbfpu.schemes.weak.roughness import Roughness
from drbfpu.schemes.weak.space import Samples, Space

FREE = -1


class Kind(NamedTuple):
    """What holds at a boundary point: for each unknown an entry, and whether that gives a value.

    It is `idle` for an unknown if all corners of the facet are fixed too, so that no row sees it.
    """

    region: int
    entries: tuple[int, ...]
    valued: tuple[bool, ...]
    idle: tuple[bool, ...]


class Borders:
    """`fixed[point, unknown]` is the entry that gives that value, or FREE."""

    def __init__(self, space: Space, laws: Mapping[int, Law], times: Sequence[float]) -> None:
        self._space, self._laws, self._times = space, laws, times
        self._problem = problem = next(iter(laws.values())).problem
        facets, points = space.cells.facets, space.cells.points
        self._bounds = np.array([points.min(axis=0), points.max(axis=0)])
        self.on_axis = problem.axisymmetric & (points[:, 0] <= 1e-9 * np.ptp(points[:, 0]))
        along_axis = self.on_axis[facets.corners].all(axis=1) & ~space.skin.bent
        self.facets = np.flatnonzero((facets.outer == OUTSIDE) & ~along_axis)
        self._regions = space.cells.regions[facets.inner]
        self._wheres = [
            written_out(c.where, problem.constants) if isinstance(c.where, str) else c.where
            for c in problem.boundary
        ]
        self._hit = np.zeros(len(problem.boundary), bool)
        self._fix_values()
        self.pieces = self._cut()
        self._require_all_used(np.flatnonzero(along_axis))

    def _matches(self, facets: Indices, points: Floats, normals: Floats) -> Mask:
        """For each entry, whether it selects each point."""
        # With the bounds among the points, comparisons forgive the same rounding everywhere.
        points, normals = np.vstack([points, self._bounds]), np.vstack([normals, normals[[0, 0]]])
        matches = np.ones((len(self._wheres), len(facets)), bool)
        for row, entry, where in zip(matches, self._problem.boundary, self._wheres, strict=True):
            if entry.part is not None:
                row &= self._space.cells.facets.parts[facets] == entry.part
            if where is not None:
                row &= select(where, points, name="'where'", normals=normals)[:-2]
        return matches

    def _first(self, matches: Mask) -> Indices:
        """For each point and unknown, the first entry that matches and names it."""
        names = [
            [name in rules for rules in self._problem.rules] for name in self._problem.unknowns
        ]
        claims = np.array(names)[:, :, None] & matches
        return np.where(claims.any(axis=1), claims.argmax(axis=1), FREE).T

    def _entries(self, facets: Indices, hats: Floats, points: Floats, normals: Floats) -> Indices:
        matches = self._matches(facets, points, normals)
        # Between its nodes a curved facet is only near the boundary that a formula may describe.
        matches |= self._at_corners[:, facets].all(axis=2) & self._space.skin.curved[facets]
        entries = self._first(matches)
        if (entries == FREE).any():
            nearest = self._first(self._at_corners[:, facets, hats.argmax(axis=1)])
            entries = np.where(entries == FREE, nearest, entries)
        for name, column in zip(self._problem.unknowns, entries.T, strict=True):
            if len(bare := np.flatnonzero(column == FREE)):
                which = f" for '{name}'" * (len(entries.T) > 1)
                raise InputError(
                    f"The boundary near {place(points[bare[0]])} matches no boundary condition"
                    f"{which}. Add a last entry without 'where' and 'part'."
                )
        self._hit |= matches.any(axis=1)
        return entries

    def _valued(self, facets: Indices, entries: Indices, points: Floats, normals: Floats) -> Mask:
        """Where the entry has no term in the derivative."""
        valued = np.zeros(entries.shape, bool)
        for law, name, entry, chosen in self._each(self._regions[facets], entries):
            if (rule := self._problem.rules[entry][name]).a is not None:
                program = Program(law.robin(name, rule)[:2])
                a, b = self._evaluate(
                    law, program, points[chosen], normals[chosen], self._times[-1]
                )
                if len(void := chosen[(a == 0) & (b == 0)]):
                    raise InputError(
                        f"All coefficients of a boundary condition are zero at "
                        f"{place(points[void[0]])}. Make one of a, b and c nonzero."
                    )
                valued[chosen, self._problem.unknowns.index(name)] = b == 0
        return valued

    def _each(self, regions: Indices, entries: Indices) -> Iterator[tuple[Law, str, int, Indices]]:
        for region, law in self._laws.items():
            for name, column in zip(self._problem.unknowns, entries.T, strict=True):
                own = (regions == region) & (column != FREE)
                for entry in np.unique(column[own]):
                    yield law, name, int(entry), np.flatnonzero(own & (column == entry))

    @staticmethod
    def _evaluate(
        law: Law, program: Program, points: Floats, normals: Floats, time: float | None
    ) -> Floats:
        return checked(law, program, data_at(law, program, points, normals, time), points)

    def _fix_values(self) -> None:
        """A node is fixed by an entry that gives a value next to it, or else at it alone."""
        space, dim, problem = self._space, self._space.dim, self._problem
        facets, hats = np.repeat(self.facets, dim), np.tile(np.eye(dim), (len(self.facets), 1))
        nodes = space.cells.facets.corners[self.facets].ravel()
        points, normals = space.cells.points[nodes], space.skin.at(facets, hats)[1]
        smooth = space.skin.curved[facets] & (nodes < len(problem.nodes))
        smooth[smooth] = (problem.nodes.normals[nodes[smooth]] * normals[smooth]).sum(
            axis=1
        ) > 0.999
        normals[smooth] = problem.nodes.normals[nodes[smooth]]
        matches = self._matches(facets, points, normals)
        self._at_corners = np.zeros((len(matches), len(self._regions), dim), bool)
        self._at_corners[:, self.facets] = matches.reshape(len(matches), -1, dim)
        self._hit |= matches.any(axis=1)
        beside = 0.8 * hats + 0.2 / dim
        claims = [
            self._first(matches),
            self._entries(facets, beside, *space.skin.at(facets, beside)[:2]),
        ]
        # A value that holds beside a node, but by its own 'where' not at it, comes last.
        claims = [claims[1], claims[0], np.where(claims[0] == claims[1], claims[0], FREE)]
        self.fixed = np.full((len(space.cells.points), len(problem.unknowns)), FREE)
        source = np.zeros_like(self.fixed)
        for entries in claims:
            row, unknown = np.nonzero(self._valued(facets, entries, points, normals))
            order = np.argsort(-entries[row, unknown], kind="stable")
            row, unknown = row[order], unknown[order]
            self.fixed[nodes[row], unknown] = entries[row, unknown]
            source[nodes[row], unknown] = row
        self._values = []
        for column, name in enumerate(problem.unknowns):
            own = np.where(np.arange(self.fixed.shape[1]) == column, self.fixed, FREE)
            for law, _, entry, chosen in self._each(self._regions[facets[source[:, column]]], own):
                program = Program([self.value(law, name, entry)])
                self._values.append((law, program, chosen, column, normals[source[chosen, column]]))

    def value(self, law: Law, name: str, entry: int) -> Node:
        """What an entry without a derivative makes of an unknown."""
        a, _, value = law.robin(name, self._problem.rules[entry][name])
        return divide(value, a)

    def values(self, time: float | None) -> Floats:
        """The fixed values, and zeros elsewhere."""
        values, points = np.zeros(self.fixed.shape), self._space.cells.points
        for law, program, nodes, column, normals in self._values:
            arrays = data_at(law, program, points[nodes], normals, time)
            for key in program.variables - arrays.keys():
                arrays[key] = on_all_points(*law.opaque[key], self._problem.nodes, points, nodes)[
                    nodes
                ]
            values[nodes, column] = checked(law, program, arrays, points[nodes])[0]
        return values

    def _cut(self) -> Pieces:
        """The facets, in pieces on which one entry holds and its data are smooth."""
        skin, dim = self._space.skin, self._space.dim

        def placing(facets: Indices, hats: Floats) -> tuple[Floats, Floats]:
            hats = np.broadcast_to(hats, (len(facets), *hats.shape[1:]))
            return skin.at(np.repeat(facets, hats.shape[1]), hats.reshape(-1, dim))[:2]

        every = np.arange(len(self._regions))
        areas = skin.at(every, np.full((len(every), dim), 1 / dim))[2]
        rules, scorers = (self._space.boundary_rule(-2), self._space.boundary_rule()), {}
        for region, law in self._laws.items():
            data = [law.tree(w, "'where'", normals=True) for w in self._wheres if callable(w)]
            wheres = [
                law.tree(w, "'where'", normals=True) for w in self._wheres if isinstance(w, str)
            ]
            data += law.boundary_trees()
            scorers[region] = Roughness(
                law, (), data, (), placing, areas, rules, self._times, wheres
            )

        def roughness(pieces: Pieces) -> Floats:
            scores = np.zeros(len(pieces.parents))
            for region, scorer in scorers.items():
                own = self._regions[pieces.parents] == region
                scores[own] = scorer(pieces.take(own))
            return scores

        whole = Pieces.whole(self.facets, dim)
        return subdivided(
            whole,
            lambda facets: skin.corners[facets],
            roughness,
            4000 * (dim - 1) + len(self.facets),
        )

    def groups(self, finer: int = 0) -> Iterator[tuple[Kind, Indices, Samples]]:
        """The boundary's quadrature points by kind, with their facets."""
        space = self._space
        facets, hats, shares = self.pieces.sample(space.boundary_rule(finer))
        points, normals, _ = space.skin.at(facets, hats)
        entries = self._entries(facets, hats, points, normals)
        valued = self._valued(facets, entries, points, normals)
        idle = valued & (self.fixed[space.cells.facets.corners] != FREE).all(axis=1)[facets]
        table = np.column_stack([self._regions[facets], entries, valued, idle])
        runs = np.r_[0, 1 + np.flatnonzero((table[1:] != table[:-1]).any(axis=1))]
        kinds, labels = np.unique(table[runs], axis=0, return_inverse=True)
        labels = np.repeat(labels.ravel(), np.diff(np.r_[runs, len(table)]))
        for label, (region, *rest) in enumerate(kinds.tolist()):
            chosen, m = np.flatnonzero(labels == label), entries.shape[1]
            kind = Kind(region, *(tuple(rest[n * m : n * m + m]) for n in range(3)))  # type: ignore[arg-type]
            yield (
                kind,
                facets[chosen],
                space.on_boundary(facets[chosen], hats[chosen], shares[chosen]),
            )

    def _require_all_used(self, axis: Indices) -> None:
        self.sampled = list(self.groups())
        used = set(self.fixed.ravel().tolist())
        for kind, _, _ in self.sampled:
            used |= {e for e, valued in zip(kind.entries, kind.valued, strict=True) if not valued}
        if len(axis):  # an entry that is meant for the axis is ignored
            used |= set(
                self._first(
                    self._matches(
                        axis, *self._space.skin.at(axis, np.full((len(axis), 2), 0.5))[:2]
                    )
                )
                .ravel()
                .tolist()
            )
        facets = self._space.cells.facets
        nodes, firsts = np.unique(facets.corners[self.facets], return_index=True)
        for index, entry in enumerate(self._problem.boundary):
            if index in used:
                continue
            hit = self._at_corners[index, self.facets].ravel()[firsts]
            message = unused(
                index, entry, hit, self._space.cells.points[nodes], facets.parts[self.facets]
            )
            if self._hit[index] and not hit.any() and not is_array(entry.where):
                message = (
                    f"Boundary condition {index + 1} applies to no node: its stretch lies between "
                    "two of them, or under an earlier entry. Refine the nodes there, or move it up."
                )
            raise self._problem.fault(f"boundary {index}", message)
