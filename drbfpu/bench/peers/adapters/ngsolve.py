"""NGSolve: curved elements of high order, with their inner unknowns condensed.

Settings: degree, cell, curvaturesafety, halves (of the ball, meshed apart), tolerance. For an STL
file: fineness (a preset of Netgen), maxh, optsteps3d and curve (the cells' degree). For a requested
accuracy: maxh (of the first mesh), safety and marking.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
import sympy
from netgen import csg, geom2d, meshing, occ, stl
from scipy.spatial import KDTree

from drbfpu.arrays import Floats
from drbfpu.bench.gallery import EXACT
from drbfpu.bench.peers.competitors import Answer, Phases, Rates, Settings
from drbfpu.bench.peers.parts import Part
from drbfpu.bench.peers.problems import Poisson
from drbfpu.bench.peers.tasks import Request
from drbfpu.errors import NumericalError

ng.ngsglobals.msg_level = 0
# Its Cholesky would take every core unasked. The worker sets this variable for all competitors.
ng.SetNumThreads(int(os.environ.get("OMP_NUM_THREADS", "1")))
ng.SetHeapSize(200_000_000)  # a tetrahedron of degree 10 overflows the default
_FUNCTIONS = {name: getattr(ng, name) for name in ("sin", "cos", "exp", "log", "sqrt", "atan")}
_VOLUMES = {"square": 1, "disk": np.pi, "ball": 4 * np.pi / 3}
_ROUNDS = 60


@contextmanager
def _running() -> Iterator[None]:
    try:
        with ng.TaskManager():
            yield
    except meshing.NgException as error:
        raise NumericalError(f"NGSolve: {error}") from error


@cache
def _data(formula: str, dim: int) -> tuple[Any, Any, Any]:
    """u, -Δu and ∂u/∂n as compiled coefficient functions. The formula is never a user's text."""
    axes, normal = sympy.symbols("x y z")[:dim], sympy.symbols("nx ny nz")[:dim]
    u, n = sympy.sympify(formula), ng.specialcf.normal(dim)
    flux = sum(along * u.diff(x) for along, x in zip(normal, axes, strict=True))
    modules = [_FUNCTIONS | {"atan2": ng.atan2}, "math"]
    given = [*(ng.x, ng.y, ng.z)[:dim], *(n[axis] for axis in range(dim))]
    value, source, slope = (
        ng.CF(sympy.lambdify(axes + normal, each, modules, cse=True)(*given)).Compile()
        for each in (u, -sum(u.diff(x, 2) for x in axes), flux)
    )
    return value, source, slope


def _polygon(outline: Any, names: list[str]) -> Any:
    geometry = geom2d.SplineGeometry()
    corners = [geometry.AppendPoint(*corner) for corner in outline]
    for index, name in enumerate(names):
        geometry.Append(["line", corners[index], corners[(index + 1) % len(names)]], bc=name)
    return geometry


def _geometry(problem: Poisson, halves: bool) -> Any:
    other = "fixed" if problem.boundary == "dirichlet" else "free"
    if problem.domain == "square":
        return _polygon(((0, 0), (1, 0), (1, 1), (0, 1)), [other, "fixed"] * 2)
    if problem.domain == "disk":
        geometry = geom2d.SplineGeometry()
        ring = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
        points = [geometry.AppendPoint(*point) for point in ring] * 2
        for quarter, name in enumerate((other, other, "fixed", "fixed")):
            geometry.Append(["spline3", *points[2 * quarter : 2 * quarter + 3]], bc=name)
        return geometry
    geometry, centre = csg.CSGeometry(), csg.Pnt(0, 0, 0)
    if not halves:
        geometry.Add(csg.Sphere(centre, 1).bc("fixed"))
        return geometry
    sphere = csg.Sphere(centre, 1)  # `prepare` names its halves
    below = csg.Plane(centre, csg.Vec(0, 0, 1))
    geometry.Add(sphere * below)
    geometry.Add(sphere - below)
    return geometry


def _name_faces(mesh: Any, name_of: Any) -> None:
    """Name each face of a solid's mesh by the corners of its triangles."""
    triangles, points = mesh.Elements2D().NumPy(), mesh.Coordinates()
    for index, face in enumerate(mesh.FaceDescriptors()):
        corners = triangles["nodes"][triangles["index"] == index + 1, :3] - 1
        face.bc = index + 1
        mesh.SetBCName(index, name := name_of(points[corners.ravel()]))
        face.bcname = name


def _hemisphere(lower: str, corners: Floats) -> str:
    height = corners[:, 2].sum()
    return "fixed" if height > 1e-6 else lower if height < -1e-6 else "inner"


def rates(settings: Settings) -> Rates:
    return Rates(settings["degree"] + 1)


def prepare(problem: Poisson, size: int, settings: Settings) -> Any:
    return _mesh(problem, size, tuple(settings.items()))


@lru_cache(maxsize=64)  # curving a solid's mesh takes far longer than solving on it
def _mesh(problem: Poisson, size: int, items: tuple[tuple[str, Any], ...]) -> Any:
    """Of a few meshes, the one whose unknowns are nearest to `size`."""
    settings, mixed = dict(items), problem.boundary == "mixed"
    degree, dim, tried = settings["degree"], problem.dim, []
    halves = dim == 3 and settings.get("halves", False) | mixed
    maxh = min(degree * (_VOLUMES[problem.domain] / size) ** (1 / dim), 2)
    with _running():
        for _ in range(3):
            made = _geometry(problem, halves).GenerateMesh(
                maxh=maxh,
                curvaturesafety=settings.get("curvaturesafety", 1),
                segmentsperedge=0.3,
                grading=0.7,
                parallel_meshing=False,
                quad_dominated=settings.get("cell") == "quadrilateral",
            )
            if halves:
                _name_faces(made, partial(_hemisphere, "free" if mixed else "fixed"))
            mesh = ng.Mesh(made)
            excess = ng.H1(mesh, order=degree).ndof / size
            tried.append((abs(np.log(excess)), mesh))
            if tried[-1][0] < 0.08:
                break
            maxh *= excess ** (1 / dim)
        mesh = min(tried, key=lambda pair: pair[0])[1]
        if problem.domain != "square":
            mesh.Curve(degree)
    _data(EXACT["poisson"][dim], dim)
    return mesh


def _evaluate(u: Any, points: Floats) -> Floats:
    """Netgen's own search is slow in curved cells and misses points, so Newton's method starts
    from the nearest quadrature points in turn."""
    mesh, dim = u.space.mesh, points.shape[1]
    place, jacobian = ng.CF((ng.x, ng.y, ng.z)[:dim]), ng.specialcf.JacobianMatrix(dim)
    rules = {kind: ng.IntegrationRule(kind, 5) for kind in (ng.TRIG, ng.QUAD, ng.TET)}
    starts = mesh.MapToAllElements(rules, ng.VOL)
    simplex = np.array([len(cell.vertices) == dim + 1 for cell in mesh.Elements()])
    result, least = np.full(len(points), np.nan), np.full(len(points), 0.02)
    for candidates in KDTree(place(starts)).query(points, min(len(starts), 100))[1].T:
        if not len(left := np.flatnonzero(least > 1e-9)):
            break
        at = starts[candidates[left]]
        for _ in range(5):
            gaps = (points[left] - place(at))[:, :, None]
            move = np.linalg.solve(jacobian(at).reshape(-1, dim, dim), gaps)[:, :, 0]
            for axis, name in enumerate("xyz"[:dim]):
                at[name] = np.clip(at[name] + move[:, axis], -0.1, 1.1)
        local = np.array([at[name] for name in "xyz"[:dim]])
        top = np.where(simplex[at["nr"]], local.sum(axis=0), local.max(axis=0))
        outside = np.maximum(top - 1, -local.min(axis=0))
        if (better := (outside < least[left]) & (np.abs(move).max(axis=1) < 1e-6)).any():
            least[left[better]], result[left[better]] = outside[better], u(at[better])[:, 0]
    return result


def _solve(
    mesh: Any, settings: Settings, solver: str, phases: Phases, fixed: Any,
    source: Any = None, flux: Any = None, cooling: float = 0,
) -> tuple[Any, Answer]:  # fmt: skip
    with phases.timing("setup: basis"):
        space = ng.H1(mesh, order=settings["degree"], dirichlet="fixed")
        (trial, test), u = space.TnT(), ng.GridFunction(space)
    with phases.timing("setup: forms"):
        form, load = ng.BilinearForm(space, symmetric=True, condense=True), ng.LinearForm(space)
        form += ng.grad(trial) * ng.grad(test) * ng.dx
        if cooling:
            form += cooling * trial * test * ng.ds
        if source is not None:
            load += source * test * ng.dx
        if flux is not None:
            load += flux * test * ng.ds("free")
        bddc = (
            ng.Preconditioner(form, "bddc", inverse="sparsecholesky") if solver == "bddc" else None
        )
        form.Assemble()
        load.Assemble()
    with phases.timing("setup: boundary"):
        u.Set(fixed, definedon=mesh.Boundaries("fixed"))
    with phases.timing("solve"):
        if bddc is not None:
            stop = settings.get("tolerance", 1e-10)
            inverse = ng.CGSolver(form.mat, bddc.mat, tol=stop, maxiter=999, printrates=False)
        else:
            inverse = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        rest = (load.vec - form.mat * u.vec).Evaluate()
        rest.data += form.harmonic_extension_trans * load.vec
        u.vec.data += inverse * rest
        u.vec.data += form.harmonic_extension * u.vec
        u.vec.data += form.inner_solve * load.vec
    return u, Answer(partial(_evaluate, u), space.ndof, form.mat.nze, phases)


def solve(problem: Poisson, mesh: Any, settings: Settings, solver: str) -> Answer:
    value, source, flux = _data(EXACT["poisson"][problem.dim], problem.dim)
    with _running():
        free = flux if problem.boundary == "mixed" else None
        return _solve(mesh, settings, solver, Phases(), value, source, free)[1]


def cooled(mesh: Any, part: Part, settings: Settings, solver: str) -> Answer:
    """The temperature on a mesh of Netgen."""
    _name_faces(mesh, lambda corners: "fixed" if np.abs(corners[:, 1]).max() < 1e-6 else "free")
    curved = ng.Mesh(mesh)
    if part.bores and settings.get("curve"):
        curved.Curve(settings["curve"])
    return _solve(curved, settings, solver, Phases(), ng.CF(1), cooling=part.cooling)[1]


def polyhedral_mesh(part: Part) -> Any:
    """A fine mesh that follows every facet, and is finer along re-entrant edges."""
    outline, *bores = (
        occ.Face(occ.MakePolygon([occ.Vertex(occ.Pnt(x, y, 0)) for x, y in (*ring, ring[0])]))
        for ring in (part.rings[0], *(ring[::-1] for ring in part.rings[1:]))
    )
    for bore in bores:
        outline -= bore
    solid, ring = outline.Extrude(part.depth * occ.Z), part.rings[0]
    before, after = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
    for x, y in ring[before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0]]:
        solid.edges.Nearest(occ.Pnt(x, y, part.depth / 2)).maxh = 0.3
    return occ.OCCGeometry(solid).GenerateMesh(maxh=6, grading=0.7)


def solve_part(part: Part, path: Path, settings: Settings, solver: str) -> Answer:
    phases = Phases()
    options = {key: settings[key] for key in ("maxh", "optsteps3d") if key in settings}
    with _running():
        with phases.timing("setup: mesh"):
            preset = getattr(meshing.meshsize, settings.get("fineness", "moderate"))
            mesh = stl.STLGeometry(str(path)).GenerateMesh(
                preset, parallel_meshing=False, **options
            )
        if not mesh.ne:
            raise NumericalError("Netgen made no mesh.")
        answer = cooled(mesh, part, settings, solver)
    answer.phases.update(phases)
    return answer


def solve_request(task: Request, accuracy: float, settings: Settings, solver: str) -> Answer:
    with _running():
        return _adapt(task, accuracy, settings, solver)


def _adapt(task: Request, accuracy: float, settings: Settings, solver: str) -> Answer:
    """The loop of NGSolve's tutorial: recover the flux in H(div), mark, and bisect.

    In the plane, a cell's error in energy over the degree has the scale of its largest error. The
    loop stops when `safety` times that is within the accuracy, as a share of the range.
    """
    phases, degree = Phases(), settings["degree"]
    value, source, _ = _data(task.exact, 2)
    with phases.timing("setup: mesh"):
        geometry = _polygon(task.outline, ["fixed"] * len(task.outline))
        mesh = ng.Mesh(geometry.GenerateMesh(maxh=settings.get("maxh", 0.25)))
    for _ in range(_ROUNDS):
        u, answer = _solve(mesh, settings, solver, phases, value, None if task.harmonic else source)
        with phases.timing("solve: estimate"):
            flux = ng.GridFunction(ng.HDiv(mesh, order=degree - 1, autoupdate=False))
            flux.Set(ng.grad(u))
            gap = ng.grad(u) - flux
            squares = ng.Integrate((gap * gap).Compile(), mesh, order=2 * degree, element_wise=True)
            errors = settings.get("safety", 1) * np.sqrt(squares.NumPy()) / degree
            allowed = accuracy * np.ptp(u.vec.FV().NumPy()[: mesh.nv])
        if errors.max() < allowed:
            return answer
        with phases.timing("setup: mesh"):
            marked = errors >= max(allowed, settings.get("marking", 0.25) * errors.max())
            mesh.ngmesh.Elements2D().NumPy()["refine"] = marked
            del u, answer, flux, gap  # or NGSolve would carry them to the new mesh
            mesh.Refine()
    raise NumericalError(f"The estimate was not within the accuracy after {_ROUNDS} rounds.")
