"""Shallow bends of a mesh that are edges of the part, and not steps of a curve drawn in facets."""

import numpy as np

from drbfpu.arrays import Mask
from drbfpu.geometry.boundary import SHARP_COSINE, first_linked, norms
from drbfpu.geometry.surfaces.shells import Mesh

_FLAT, _PLAIN = np.cos(np.radians([0.3, 8]))
# Of the whole: the width of a face that ends in a clear bend, and of one that ends in a fillet.
_WIDE, _NOTICEABLE = 1 / 30, 1 / 150
_RATIO = 2.5


def folds(mesh: Mesh) -> Mask:
    """The hinges at which a wide plane face ends, in a clear bend or in a much narrower face."""
    pairs, ends = mesh.hinges[:, :2], mesh.vertices[mesh.hinges[:, 2:]]
    cosines = np.einsum("ij,ij->i", *mesh.normals[pairs.T])
    bent = cosines < _FLAT
    planes = first_linked(len(mesh.areas), pairs[~bent])
    lengths = np.repeat(norms(ends[bent, 1] - ends[bent, 0]), 2)
    rims = np.bincount(planes[pairs[bent]].ravel(), lengths, len(planes))
    widths = 2 * np.bincount(planes, mesh.areas, len(planes)) / np.where(rims > 0, rims, np.inf)
    widths /= np.ptp(mesh.vertices, axis=0).max()
    narrow = widths[planes[pairs]].min(axis=1)
    # A lone triangle is a facet of some curved face.
    wide = (widths * (np.bincount(planes, minlength=len(planes)) > 1))[planes[pairs]].max(axis=1)
    clear = (cosines < _PLAIN) & (wide > _WIDE)
    filleted = wide > np.maximum(_RATIO * narrow, _NOTICEABLE)
    return bent & (cosines >= SHARP_COSINE) & (clear | filleted)
