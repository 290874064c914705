"""Standard RBF-PU: apply the operator to the blended interpolant, as Σ L(w s)."""

import numpy as np

from drbfpu.arrays import Floats, Indices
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


def separate_terms(folded: Floats, leading: Floats, dim: int) -> tuple[Floats, Indices]:
    """The textbook's terms w Ls, s Lw and one for each ∂ᵢs, with the row that each comes from."""
    lower = (folded - leading)[:, : 1 + dim]
    sources, columns = np.nonzero(lower)
    terms = np.zeros((len(sources), folded.shape[1]))
    terms[np.arange(len(sources)), columns] = lower[sources, columns]
    return np.vstack([leading, terms]), np.concatenate([np.arange(len(folded)), sources])


def plan(cloud: Cloud, rows: Functionals, method: Settings, cover: Cover) -> Tasks:
    """For each patch that holds a row's point, one task, or one for each Leibniz term."""
    cover, members, shares = share_out(cloud, rows, method, cover)
    patches, points, dim = shares.patches, shares.points, rows.points.shape[1]
    weight = shepard_derivatives(method.weights, cover, rows.points, shares)
    operator = rows.coefficients.take(points, axis=0)
    coefficients = leibniz(operator, weight, dim)
    if method.leibniz == "textbook":
        coefficients, sources = separate_terms(coefficients, operator * weight[:, :1], dim)
        patches, points = patches[sources], points[sources]
    return Tasks(cover.centres, cover.centres, members, patches, points, coefficients)
