"""Agreement with the program of the method's author.

`matrices.h5` was computed by running D. Mirzaei's MATLAB program
(github.com/ddmirzaei/D-RBF-PU-method) under GNU Octave. It has one group a case.
"""

from pathlib import Path

import h5py
import numpy as np
import pytest

import drbfpu

FILE = Path(__file__).with_name("matrices.h5")
with h5py.File(FILE) as stored:
    CASES = list(stored)


@pytest.mark.parametrize("name", ["identity", "dx", "dy", "dxx", "dxy", "laplacian"])
@pytest.mark.parametrize("case", CASES)
def test_matrix_matches_the_authors_program(case, name):
    with h5py.File(FILE) as file:
        group = file[case]
        expected = group[name][:]
        matrix = drbfpu.differentiation_matrix(
            group["nodes"][:],
            "u" if name == "identity" else f"{name}(u)",
            points=group["points"][:],
            cover=drbfpu.Cover(group["centres"][:], group["radii"][:]),
            **group.attrs,
        )
    assert np.abs(matrix.toarray() - expected).max() <= 1e-7 * np.abs(expected).max()
