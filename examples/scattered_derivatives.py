"""Values and derivatives of scattered data, with no PDE and no domain."""

import numpy as np

import drbfpu

samples = np.random.default_rng(0).uniform(-1, 1, (3000, 2))
heights = np.sin(2 * samples[:, 0]) * np.exp(samples[:, 1])

for operator in ("u", "dx(u)", "laplacian(u)"):
    matrix = drbfpu.differentiation_matrix(samples, operator, points=[[0.3, -0.2]], degree=6)
    print(f"{operator}:", (matrix @ heights)[0])
