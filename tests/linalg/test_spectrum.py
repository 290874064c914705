"""Spectra against the Laplacian's known eigenvalues."""

import numpy as np
import pytest
from scipy.special import jn_zeros, jnp_zeros

from drbfpu.linalg.spectrum import spectrum


def lowest(zeros, *extra):
    """On the unit disk every mode but the radial ones is double."""
    roots = [root for order in range(-4, 5) for root in zeros(abs(order), 2)]
    return np.sort([*extra, *roots])[:6] ** 2


KNOWN = {
    ("disk", "dirichlet"): lowest(jn_zeros),
    ("disk", "neumann"): lowest(jnp_zeros, 0),
    ("square", "dirichlet"): np.pi**2 * np.array([2, 5, 5, 8, 10, 10]),
    ("square", "mixed"): np.pi**2 * np.array([1, 2, 4, 5, 5, 8]),
}


@pytest.mark.parametrize(("domain", "boundary"), KNOWN)
@pytest.mark.parametrize("recipe", ["paper", "robust"])
@pytest.mark.parametrize("overtesting", [None, 2])
def test_the_slowest_modes_are_those_of_the_laplacian(
    poisson, domain, boundary, recipe, overtesting
):
    rates = spectrum(poisson(domain, boundary, 300, recipe=recipe, overtesting=overtesting))
    assert (np.diff(rates.real) <= 0).all()
    # The paper's Neumann rows add spurious modes, some of them far to the right.
    if recipe == "paper" and boundary != "dirichlet":
        rates = rates[np.argsort(np.abs(rates))]
    np.testing.assert_allclose(-rates[:6], KNOWN[domain, boundary], rtol=0.02, atol=1e-6)


def test_ghosts_leave_no_growing_mode_on_the_bumpy_ball(poisson):
    assert spectrum(poisson("bumpy-ball", "mixed", 700))[0].real < 0
