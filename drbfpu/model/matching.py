"""The boundary condition of each node, for a scalar problem."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError, place, suggestion
from drbfpu.formula.field import select
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.linalg.system import EQUATION
from drbfpu.model.conditions import Condition, gives_value, is_array


def _applies(
    condition: Condition, nodes: Nodes, at: Indices, points: Floats, normals: Floats, parts: Any
) -> Mask:
    chosen = np.ones(len(at), bool) if condition.part is None else parts == condition.part
    if condition.where is None:
        return chosen
    where = condition.where
    if is_array(where):
        where = nodes.from_rows(np.asarray(where, float), "where")[at]
    return chosen & select(where, points, name="'where'", normals=normals)


def match(
    conditions: Sequence[Condition], nodes: Nodes, optional: Collection[int] = ()
) -> tuple[Indices, Floats]:
    """For each node the first condition that matches it (or EQUATION), and the normal that it uses.

    A corner or edge node belongs to several faces. It takes the normal of a face on which its
    condition holds, since a flux that is given for a face is wrong along any other direction.
    A condition that applies nowhere is refused, unless it is `optional`.
    """
    smooth = nodes.on_boundary
    creases = nodes.creases
    smooth[creases.nodes] = False
    at = np.concatenate([np.flatnonzero(smooth), creases.nodes]).astype(np.int64)
    normals = np.vstack([nodes.normals[smooth], creases.normals])
    parts = np.concatenate([nodes.parts[smooth], creases.parts])
    points, probes = nodes.points[at], np.vstack([nodes.points[smooth], creases.probes])

    chosen, outward = np.full(len(nodes), EQUATION), nodes.normals.copy()
    face_owner, hits = np.full(len(at), EQUATION), []
    for index, condition in enumerate(conditions):
        hits.append(_applies(condition, nodes, at, points, normals, parts))
        on_face = hits[-1]
        if len(creases.nodes):
            on_face = _applies(condition, nodes, at, probes, normals, parts)
        face_owner[(face_owner == EQUATION) & on_face] = index
    # Where faces meet, a given value holds whatever the fluxes are, so it comes first. A flux
    # condition that reaches only the rim of a face yields to those that own a face there.
    valued = [gives_value(condition) for condition in conditions]
    rounds = [
        [hit & (face_owner == n) & valued[n] for n, hit in enumerate(hits)],
        [hit & ((face_owner == n) | valued[n]) for n, hit in enumerate(hits)],
        hits,
    ]
    for claims in rounds:
        for index, claim in enumerate(claims):
            faces = np.flatnonzero(claim & (chosen[at] == EQUATION))
            chosen[at[faces]], outward[at[faces]] = index, normals[faces]

    if len(bare := np.unique(at[chosen[at] == EQUATION])):
        raise InputError(
            f"{len(bare)} boundary nodes match no boundary condition, the first at "
            f"{place(nodes.points[bare[0]])}. Add a last entry without 'where' and 'part'."
        )
    for index, condition in enumerate(conditions):
        if index not in optional and not (chosen == index).any():
            raise InputError(unused(index, condition, hits[index], points, parts))
    return chosen, outward


def reentrant_nodes(nodes: Nodes) -> Indices:
    """The nodes on corners and edges where the faces enclose more than a half turn."""
    creases = nodes.creases
    along = creases.probes - nodes.points[creases.nodes]
    rising = np.einsum("ij,ij->i", along, nodes.normals[creases.nodes]) > 0
    return np.unique(creases.nodes[rising])


def notch_nodes(nodes: Nodes, chosen: Indices) -> Indices:
    """Those of the chosen nodes where the boundary turns inwards by more than 40°."""
    from scipy.spatial import KDTree

    if not len(chosen):
        return chosen
    rim = np.flatnonzero(nodes.on_boundary)
    ranks = list(range(1, min(2 * nodes.dim + 1, len(rim)) + 1))
    near = rim[KDTree(nodes.points[rim]).query(nodes.points[chosen], ranks)[1]]
    own, others = nodes.normals[chosen, None], nodes.normals[near]
    facing = ((nodes.points[near] - nodes.points[chosen, None]) * (own - others)).sum(axis=2) > 0
    sharp = (own * others).sum(axis=2) < np.cos(np.radians(40))
    return chosen[(facing & sharp).any(axis=1)]


def unused(index: int, condition: Condition, hit: Mask, points: Floats, parts: Any) -> str:
    start = f"Boundary condition {index + 1}"
    if hit.any():
        return (
            f"{start} applies to no node: earlier entries take all {hit.sum()} that it matches, "
            f"such as {place(points[hit][0])}. Move it up, or remove it."
        )
    start += f" matches no node: 0 of {len(points)} on the boundary, such as {place(points[0])}."
    names = sorted(set(parts.tolist()) - {""})
    if condition.part is not None and condition.part not in names:
        remedy = suggestion(condition.part, names) if names else "No part has a name."
        return f"{start} There is no part '{condition.part}'. {remedy}"
    shown = f" ({condition.where})" if isinstance(condition.where, str) else ""
    return f"{start} Correct its 'where'{shown}, or remove it."
