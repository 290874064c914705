"""What the readers share: the checks of a file, its text and numbers, and polygons as triangles."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError

MAX_BYTES = 200_000_000


def require_file(path: Path, kind: str) -> None:
    if not path.is_file():
        raise InputError(f"There is no {kind} file {path}. Check the path.")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit for a {kind} is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Export it coarser, or in binary form."
        )
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None


def damaged(path: Path, fault: str, line: int | None = None) -> InputError:
    where = f" at line {line}" if line else ""
    return InputError(f"{path} is damaged{where}: {fault}. Export it again.")


def decoded(data: bytes) -> str:
    """Lower-case text with plain line ends. Only names may hold other letters than ASCII."""
    utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = data.decode("utf-16" if utf16 else "utf-8", errors="replace").replace("\ufeff", "")
    return text.rstrip("\0\x1a \r\n").lower().replace("\r\n", "\n").replace("\r", "\n")


def number(word: str) -> float:
    """A coordinate, which may have a decimal comma or Fortran's exponent."""
    try:
        return float(word)
    except ValueError:
        return float(word.replace(",", ".").replace("d", "e"))


def triangulated(vertices: Floats, polygons: Sequence[Sequence[int]]) -> Indices:
    """Triangles that cover the polygons, which may be concave."""
    triangles = np.reshape([polygon for polygon in polygons if len(polygon) == 3], (-1, 3))
    quads = np.array([p for p in polygons if len(p) == 4], np.int64).reshape(-1, 4)
    # A concave quadrilateral must be cut along the diagonal from its reflex corner.
    a, b, c, d = vertices[quads].transpose(1, 0, 2)
    folded = np.einsum("ij,ij->i", np.cross(b - a, c - a), np.cross(c - a, d - a)) < 0
    quads[folded] = np.roll(quads[folded], 1, axis=1)
    ears = [np.asarray(p)[_ears(vertices[list(p)])] for p in polygons if len(p) > 4]
    return np.vstack([triangles, quads[:, :3], quads[:, [2, 3, 0]], *ears]).astype(np.int64)


def _ears(corners: Floats) -> list[tuple[int, int, int]]:
    """Cut off convex corners whose triangle holds no other vertex."""
    rays = corners - corners[0]
    products = rays[:-1].T @ rays[1:]
    normal = (products - products.T)[[1, 2, 0], [2, 0, 1]]
    axis = int(np.abs(normal).argmax())
    flat = rays[:, (axis + 1) % 3] + 1j * np.sign(normal[axis]) * rays[:, (axis + 2) % 3]
    slack, left, ears = 1e-7 * abs(normal[axis]) / len(flat), list(range(len(flat))), []

    def is_ear(k: int) -> bool:
        a, b, c = flat[[left[k - 1], left[k], left[(k + 1) % len(left)]]]
        if ((b - a).conjugate() * (c - a)).imag <= slack:
            return False
        others = flat[left]
        held = (others != a) & (others != b) & (others != c)
        for start, stop in ((a, b), (b, c), (c, a)):
            held &= ((stop - start).conjugate() * (others - start)).imag >= -slack
        return not held.any()

    while len(left) > 3:
        # Only a polygon without area, or one that crosses itself, has no ear.
        k = next((k for k in [*range(1, len(left)), 0] if is_ear(k)), 1)
        ears.append((left[k - 1], left[k], left[(k + 1) % len(left)]))
        del left[k]
    return [*ears, (left[0], left[1], left[2])]
