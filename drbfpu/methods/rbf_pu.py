"""Standard RBF-PU: apply the operator to the blended interpolant, as Σ L(w s)."""

from drbfpu.arrays import Floats
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.cover import Cover
from drbfpu.cover.weights import shepard_derivatives
from drbfpu.local.terms import second_order_terms
from drbfpu.methods.settings import Settings
from drbfpu.methods.tasks import Functionals, Tasks, share_out


def leibniz(coefficients: Floats, weight: Floats, dim: int) -> Floats:
    """The operator s ↦ L(w s), from the term tables of L and of w's derivatives.

    Folding the rule into the coefficients costs one right-hand side a point, as in D-RBF-PU,
    where solving for each derivative of s in turn would cost several.
    """
    product = coefficients * weight[:, :1]
    product[:, 0] = (coefficients * weight).sum(axis=1)
    for column, i, j in second_order_terms(dim):
        product[:, 1 + i] += coefficients[:, column] * weight[:, 1 + j]
        product[:, 1 + j] += coefficients[:, column] * weight[:, 1 + i]
    return product


def plan(cloud: Cloud, rows: Functionals, method: Settings, cover: Cover) -> Tasks:
    """One task for each patch that holds a row's point."""
    cover, members, shares = share_out(cloud, rows, method, cover)
    weight = shepard_derivatives(method.weights, cover, rows.points, shares)
    coefficients = rows.coefficients.take(shares.points, axis=0)
    coefficients = leibniz(coefficients, weight, rows.points.shape[1])
    return Tasks(cover.centres, cover.centres, members, shares.patches, shares.points, coefficients)
