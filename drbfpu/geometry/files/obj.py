"""Wavefront OBJ files: their vertices and polygons."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.geometry.files.reading import damaged, decoded, number, triangulated


def read_obj(path: Path) -> Floats:
    """The triangles (n, 3, 3) of all bodies."""
    points: list[list[float]] = []
    polygons: dict[int, list[int]] = {}
    for line, (keyword, *words) in _statements(decoded(path.read_bytes())):
        if keyword == "surf":
            raise InputError(
                f"{path} has a free-form surface at line {line}. Export it as a polygon mesh."
            )
        try:
            if keyword == "v":
                x, y, z = map(number, words[:3])  # a weight or a colour may follow
                points.append([x, y, z])
            elif keyword in ("f", "fo"):
                a, b, c, *others = (int(word.partition("/")[0]) for word in words)
                # A negative index counts back from the vertices so far, and there is no vertex 0.
                polygons[line] = [i - 1 if i >= 0 else len(points) + i for i in (a, b, c, *others)]
        except ValueError:
            wanted = "3 coordinates" if keyword == "v" else "3 or more vertex numbers"
            raise damaged(path, f"expected {wanted} after '{keyword}'", line) from None
    for line, polygon in polygons.items():
        if min(polygon) < 0 or max(polygon) >= len(points):
            raise damaged(path, "the face has a vertex that the file does not define", line)
    vertices = np.reshape(points, (-1, 3))
    finite = np.nan_to_num(vertices, posinf=0, neginf=0)
    return vertices[triangulated(finite, list(polygons.values()))]


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each statement, with its last line. A backslash continues a line."""
    words: list[str] = []
    for line, content in enumerate(text.split("\n"), 1):
        content = content.partition("#")[0].rstrip()
        words += content.removesuffix("\\").split()
        # Names and paths may end in a backslash too.
        if words and not (content.endswith("\\") and re.fullmatch("v|fo?", words[0])):
            yield line, words
            words = []
    if words:
        yield line, words
