"""The `domain` of a problem file."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import and_, or_, sub
from pathlib import Path

from drbfpu.errors import suggestion
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.ellipse import Ellipse
from drbfpu.geometry.shapes.extrusion import Cylinder, Extrusion
from drbfpu.geometry.shapes.mesh import Mesh
from drbfpu.geometry.shapes.named import DOMAIN_NAMES, named_domain
from drbfpu.geometry.shapes.primitives import Ball, Box, Disk, Polygon
from drbfpu.geometry.shapes.surface import SURFACE_READERS, Surface
from drbfpu.io.document import Entry

MAX_SHAPES = 300
_COMBINATIONS: dict[str, Callable[[Domain, Domain], Domain]] = {
    "union": or_,
    "intersection": and_,
    "difference": sub,
}


class DomainReader:
    """Builds domains, and notes the files that they come from."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self._count = 0

    def read(self, entry: Entry) -> Domain:
        self._count += 1
        if self._count > MAX_SHAPES:
            raise entry.error(f"The domain has more than {MAX_SHAPES} shapes. Use a node file.")
        if isinstance(entry.value, str):
            return named_domain(entry.choice("domain", DOMAIN_NAMES))
        keys = entry.mapping([*_SHAPES, *_COMBINATIONS, "extrude", "file", "name"])
        name = keys.pop("name").text() if "name" in keys else ""
        if len(keys) != 1:
            raise entry.error(
                f"Expected one shape here, but found {' and '.join(keys) or 'none'}. "
                "Combine shapes with union, intersection or difference."
            )
        ((kind, body),) = keys.items()
        with body.blamed():
            if kind in _COMBINATIONS:
                return reduce(_COMBINATIONS[kind], map(self.read, body.items())).named(name)
            if kind in _SHAPES:
                return _SHAPES[kind](body, name)
            if kind == "extrude":
                keys, name = _settings(body, name, "shape", "from", "to")
                heights = keys["from"].number(), keys["to"].number()
                return Extrusion(self.read(keys["shape"]), *heights, name=name)
            self.files.append(path := body.file())
            return (Surface if path.suffix.lower() in SURFACE_READERS else Mesh)(path, name=name)

    def region(self, entry: Entry, domain: Domain | None) -> Domain:
        """A material's region: a shape, or the name of a cell group in the domain's mesh files."""
        meshes = list(_meshes(domain)) if domain else []
        if isinstance(entry.value, str):
            name = entry.text()
            with entry.blamed():
                if found := [build(name) for names, build in meshes if name in names]:
                    return reduce(or_, found)
            if name.casefold() not in DOMAIN_NAMES or meshes:
                known = [group for names, _ in meshes for group in names]
                remedy = "Give a shape, or a mesh with named cell groups as the domain."
                raise entry.error(
                    f"The domain has no cell group {name!r}. "
                    + (suggestion(name, known) if known else remedy)
                )
        region = self.read(entry)
        if domain and region.dim != domain.dim:
            raise entry.error(
                f"The region is {region.dim}D, but the domain is {domain.dim}D. "
                f"Give a {domain.dim}D shape."
            )
        return region


def _meshes(domain: Domain) -> Iterator[tuple[tuple[str, ...], Callable[[str], Domain]]]:
    """For each mesh in a domain, its groups' names and how to get their shapes."""
    for leaf in domain.leaves():
        if isinstance(shape := leaf.shape, Mesh):
            yield shape.regions, shape.region
        elif isinstance(shape, Extrusion):
            for names, build in _meshes(shape.shape):
                yield names, partial(_extruded, build, shape)


def _extruded(build: Callable[[str], Domain], like: Extrusion, name: str) -> Domain:
    return Extrusion(build(name), *like.bounds[:, 2])


def _point(entry: Entry, *dims: int) -> list[float]:
    point = [item.number() for item in entry.items()]
    if len(point) not in dims:
        raise entry.error(
            f"Expected {' or '.join(map(str, dims))} coordinates in {entry.key}, but found "
            f"{len(point)}. Write decimals with a point, as in [0.5, 1]."
        )
    return point


def _settings(entry: Entry, name: str, *required: str) -> tuple[dict[str, Entry], str]:
    keys = entry.mapping([*required, "name"], required)
    return keys, keys["name"].text() if "name" in keys else name


def _disk(entry: Entry, name: str) -> Domain:
    keys, name = _settings(entry, name, "centre", "radius")
    return Disk(_point(keys["centre"], 2), keys["radius"].positive(), name=name)


def _ball(entry: Entry, name: str) -> Domain:
    keys, name = _settings(entry, name, "centre", "radius")
    return Ball(_point(keys["centre"], 3), keys["radius"].positive(), name=name)


def _box(entry: Entry, name: str) -> Domain:
    keys, name = _settings(entry, name, "min", "max")
    low = _point(keys["min"], 2, 3)
    return Box(low, _point(keys["max"], len(low)), name=name)


def _polygon(entry: Entry, name: str) -> Domain:
    return Polygon([_point(vertex, 2) for vertex in entry.items()], name=name)


def _ellipse(entry: Entry, name: str) -> Domain:
    keys, name = _settings(entry, name, "centre", "radii")
    return Ellipse(_point(keys["centre"], 2), _point(keys["radii"], 2), name=name)


def _cylinder(entry: Entry, name: str) -> Domain:
    keys, name = _settings(entry, name, "from", "to", "radius")
    ends = _point(keys["from"], 3), _point(keys["to"], 3)
    return Cylinder(*ends, keys["radius"].positive(), name=name)


_SHAPES = {
    "disk": _disk,
    "ellipse": _ellipse,
    "ball": _ball,
    "cylinder": _cylinder,
    "box": _box,
    "polygon": _polygon,
}
