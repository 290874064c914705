"""STL files, binary and text. Stored normals are ignored."""

import re
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.files.reading import damaged, decoded, number, triangulated

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_HEADER = 84
_FACET = re.compile(
    r"facet\s+(?:normal(?:[^\n]{0,200}?|(?:\s+\S+){3})\s+)?outer\s*loop\s+"
    r"((?:vertex\s+\S+\s+\S+\s+\S+\s+){3,})end ?loop\s+end ?facet"
)
# What may stand before the first facet, between two, and after the last. Names end with the line.
_OPEN, _CLOSE, _COLOUR = r"solid[^\n]*+", r"end ?solid[^\n]*+", r"(?:\s*+color[^\n]*+)?\s*+"
_EMPTY = rf"(?:{_OPEN}\s*+{_CLOSE}\s*+)*"
_BEFORE = re.compile(rf"\s*+{_EMPTY}{_OPEN}{_COLOUR}")
_BETWEEN = re.compile(rf"\s*+(?:{_CLOSE}\s*+{_EMPTY}(?:{_OPEN})?)?{_COLOUR}")
_AFTER = re.compile(rf"\s*+{_CLOSE}\s*+{_EMPTY}")


def read_stl(path: Path) -> Floats:
    """The triangles (n, 3, 3) of all bodies."""
    data = path.read_bytes()
    if _surplus(data) != 0 and re.search(r"outer\s*loop\s+vertex", decoded(data[:20_000])):
        return _text(path, decoded(data))
    return _binary(path, data)


def _surplus(data: bytes) -> int:
    """The bytes beyond the triangles that a binary header announces."""
    return len(data) - _HEADER - _RECORD.itemsize * int.from_bytes(data[80:_HEADER], "little")


def _binary(path: Path, data: bytes) -> Floats:
    if (surplus := _surplus(data)) < 0:
        raise damaged(path, "it is cut off, or not an STL file")
    end = len(data) - surplus
    triangles, rest = _corners(data[_HEADER:end]), data[end:]
    if len(rest) > _HEADER and _surplus(rest) >= 0 and any(rest[80:_HEADER]):  # two files joined
        return np.concatenate([triangles, _binary(path, rest)])
    # Some programs never fill in the count. More triangles, unlike padding, share corners.
    more = _corners(rest)
    distinct = len(np.unique(more.reshape(-1, 3), axis=0))
    if 4 <= distinct <= 1.5 * len(more) and rest.translate(None, bytes(range(9, 127))):
        return np.concatenate([triangles, more])
    return triangles


def _corners(records: bytes) -> Floats:
    table = np.frombuffer(records, _RECORD, len(records) // _RECORD.itemsize)
    with np.errstate(invalid="ignore"):  # any bytes may follow the triangles
        return table["corners"].astype(np.float64)


def _text(path: Path, text: str) -> Floats:
    coordinates: list[float] = []
    polygons, end = [], 0

    def line(position: int) -> int:
        return text.count("\n", 0, position) + 1

    for facet in _FACET.finditer(text):
        gap = text[end : facet.start()]
        if not (_BETWEEN if end else _BEFORE).fullmatch(gap):
            fault = "expected a whole facet" if end else "expected 'solid', then a whole facet"
            raise damaged(path, fault, line(facet.start() - len(gap.lstrip())))
        first, end = len(coordinates) // 3, facet.end()
        try:
            coordinates += [number(word) for i, word in enumerate(facet[1].split()) if i % 4]
        except ValueError:
            raise damaged(
                path, "a vertex of this facet is no number", line(facet.start())
            ) from None
        polygons.append(range(first, len(coordinates) // 3))
    if not end or not _AFTER.fullmatch(text, end):
        fault = "it is cut off, or lacks a whole facet or the last 'endsolid'"
        raise damaged(path, fault, line(len(text) - len(text[end:].lstrip())))
    vertices = np.reshape(coordinates, (-1, 3))
    return vertices[triangulated(np.nan_to_num(vertices, posinf=0, neginf=0), polygons)]
