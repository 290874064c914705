"""The curves in which two shells cut or touch each other."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.curves.crossings import on_plane, pieces
from drbfpu.geometry.curves.curve import MIDDLE, Arc, Segment
from drbfpu.geometry.surfaces.shells import Edge, Face, Flats, Patch, Shell, Sphere
from drbfpu.geometry.surfaces.wall_sections import two_walls, wall_and_sphere, wall_and_triangle
from drbfpu.geometry.surfaces.walls import Wall, axes_about


def sections(a: Shell, b: Shell, tolerance: float) -> Iterator[Edge]:
    """Each curve with the two faces that hold it. Faces in one plane give none."""
    for first, second in product(a.patches, b.patches):
        yield from _sections(first, second, tolerance)


def _sections(a: Patch, b: Patch, tolerance: float) -> Iterator[Edge]:
    match a, b:
        case Wall() as wall, other:
            return _wall_and(wall, other, tolerance)
        case Sphere() as first, Sphere() as second:
            return _spheres(first, second, tolerance)
        case Flats() as flats, Sphere() as sphere:
            return _mesh_and_sphere(flats, sphere, tolerance)
        case Flats() as few, Flats() as many if len(few.areas) <= len(many.areas):
            return _meshes(few, many, tolerance)
    return _sections(b, a, tolerance)


def _wall_and(wall: Wall, other: Patch, tolerance: float) -> Iterator[Edge]:
    own, box = Face.of(wall), wall.bounds + np.array([[-tolerance], [tolerance]])
    if isinstance(other, Sphere):
        for curve in wall_and_sphere(wall, other.centre, other.radius, tolerance):
            yield Edge(curve, (own, Face(other.centre, other.radius)))
    elif isinstance(other, Wall):
        if len(_overlapping(other.bounds[None], box)):
            for curve in two_walls(wall, other, tolerance):
                yield Edge(curve, (own, Face.of(other)))
    else:
        near = _overlapping(other.boxes, box)
        for i in near[other.areas[near] > 0]:
            for curve in wall_and_triangle(wall, other.triangles[i], other.normals[i], tolerance):
                yield Edge(curve, (own, Face(other.normals[i])))


def _circle(sphere: Sphere, normal: Floats, height: float) -> Arc:
    """The sphere's section by the plane at this height above its centre."""
    radius = np.sqrt(sphere.radius**2 - height**2)
    return Arc(sphere.centre + height * normal, radius, axes_about(normal)[:2])


def _spheres(a: Sphere, b: Sphere, tolerance: float) -> Iterator[Edge]:
    gap = float(norms(b.centre - a.centre))
    if abs(a.radius - b.radius) + tolerance < gap < a.radius + b.radius - tolerance:
        height = (gap**2 + a.radius**2 - b.radius**2) / (2 * gap)
        circle = _circle(a, (b.centre - a.centre) / gap, height)
        yield Edge(circle, (Face(a.centre, a.radius), Face(b.centre, b.radius)))


def _mesh_and_sphere(mesh: Flats, sphere: Sphere, tolerance: float) -> Iterator[Edge]:
    reach = sphere.radius + tolerance
    near = _overlapping(mesh.boxes, sphere.centre + np.array([[-reach], [reach]]))
    outside = norms(mesh.triangles[near] - sphere.centre).max(axis=1) > sphere.radius - tolerance
    for i in near[outside & (mesh.areas[near] > 0)]:
        corners, normal = mesh.triangles[i], mesh.normals[i]
        height = (corners[0] - sphere.centre) @ normal
        if abs(height) > sphere.radius - tolerance:
            continue
        circle = _circle(sphere, normal, height)
        inward = unit(np.cross(normal, np.roll(corners, -1, axis=0) - corners))
        rims = np.einsum("ij,ij->i", corners - circle.centre, inward)
        cuts = np.vstack([on_plane(circle, inward[k], rims[k], tolerance) for k in range(3)])
        for arc in pieces(circle, circle.nearest(cuts), tolerance):
            if (inward @ (arc.at(MIDDLE)[0] - circle.centre) > rims - tolerance).all():
                yield Edge(arc, (Face(normal), Face(sphere.centre, sphere.radius)))


def _meshes(few: Flats, many: Flats, tolerance: float) -> Iterator[Edge]:
    margin = np.array([[-tolerance], [tolerance]])
    own, boxes = few.boxes, many.boxes
    twins = _twins(few, many, tolerance)
    reachable = _overlapping(boxes, _hull(own) + margin)
    boxes = boxes[reachable]
    for i in _overlapping(own, _hull(boxes) + margin) if len(boxes) else ():
        corners, normal = few.triangles[i], few.normals[i]
        near = reachable[_overlapping(boxes, own[i] + margin)]
        # Between triangles that both have, as a mesh and its region do, no new edge arises.
        near = near[~(twins[0][i] & twins[1][near])]
        near = near[norms(np.cross(normal, many.normals[near])) > 1e-6]
        if not len(near):
            continue
        others, normals = many.triangles[near] - corners[0], many.normals[near]
        lines = unit(np.cross(normal, normals))
        mine = np.broadcast_to(corners - corners[0], others.shape)
        heights = np.einsum("nki,ni->nk", mine - others[:, :1], normals)
        first, low, high = _stretch(mine, heights, lines, tolerance)
        _, start, stop = _stretch(others, others @ normal, lines, tolerance)
        start, stop = np.maximum(start, low), np.minimum(stop, high)
        for j in np.flatnonzero(stop > start + 4 * tolerance):
            ends = corners[0] + (first[j] + np.outer([start[j], stop[j]] - low[j], lines[j]))
            yield Edge(Segment(*ends), (Face(normal), Face(normals[j])))


def _twins(a: Flats, b: Flats, tolerance: float) -> tuple[Mask, Mask]:
    """The triangles of each that the other has too."""
    keys = [np.hstack([f.triangles.mean(axis=1), *f.boxes.transpose(1, 0, 2)]) for f in (a, b)]
    gaps, nearest = KDTree(keys[1]).query(keys[0], distance_upper_bound=tolerance)
    found = np.isfinite(gaps)
    found[found] = norms(np.cross(a.normals[found], b.normals[nearest[found]])) < 1e-6
    return found, np.isin(np.arange(len(b.areas)), nearest[found])


def _stretch(
    triangles: Floats, heights: Floats, lines: Floats, tolerance: float
) -> tuple[Floats, Floats, Floats]:
    """Where triangles have height zero: the first point, and the span along their lines."""
    heights = np.where(np.abs(heights) <= tolerance, 0.0, heights)
    following = np.roll(heights, -1, axis=1)
    crossing = heights * following < 0
    shares = np.divide(heights, heights - following, out=np.zeros_like(heights), where=crossing)
    points = triangles + shares[:, :, None] * (np.roll(triangles, -1, axis=1) - triangles)
    along, found = np.einsum("nki,ni->nk", points, lines), crossing | (heights == 0)
    lows = np.where(found, along, np.inf)
    first = points[np.arange(len(points)), lows.argmin(axis=1)]
    return first, lows.min(axis=1), np.where(found, along, -np.inf).max(axis=1)


def _hull(boxes: Floats) -> Floats:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _overlapping(boxes: Floats, box: Floats) -> Indices:
    return np.flatnonzero(((boxes[:, 0] <= box[1]) & (boxes[:, 1] >= box[0])).all(axis=1))
