"""Eigenvalues of the discrete Laplacian."""

import numpy as np

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each
from drbfpu.linalg.spectrum import spectrum
from drbfpu.linalg.system import System


def run(batch: Batch) -> Records:
    def eigenvalues(case: Case, assembled: Record) -> Record:
        values = np.sort_complex(spectrum(System.from_arrays(assembled["system"])))
        return {"real": values.real, "imag": values.imag, "rightmost_eigenvalue": values[-1].real}

    return each(batch, "spectrum", "matrices", eigenvalues)
