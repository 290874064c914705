"""The choice of method and its parameters, with the defaults of each recipe."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, comb, isfinite
from numbers import Integral, Real
from typing import Any

from drbfpu.errors import InputError, InputWarning, require_choice
from drbfpu.methods.settings import (
    KERNELS,
    MAX_DEGREE,
    MAX_PATCH,
    METHODS,
    SMOOTH_WEIGHTS,
    WEIGHTS,
    Settings,
)

RECIPES = ("auto", "weak", "robust", "paper")


def _require_number(name: str, value: Any, low: float, high: float, whole: bool = False) -> None:
    if value is None:
        return
    kind = Integral if whole else Real
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, kind) or not isfinite(number):
        raise InputError(f"The {name} is {value!r}. Use a {'whole ' * whole}number.")
    if not low <= number <= high:
        raise InputError(f"The {name} is {value}. Use a value from {low:g} to {high:g}.")


@dataclass(frozen=True)
class Method:
    """A discretisation. Whatever is None takes the recipe's default.

    Parameters
    ----------
    name : str
        "d-rbf-pu", "rbf-pu" or "rbf-fd".
    recipe : str
        "weak", the collocations "robust" and "paper", or "auto": weak if it can be, else robust.
    kernel : str, optional
        The polyharmonic spline, "phs3" to "phs9".
    degree : int, optional
        Of the polynomials; 4, unless an accuracy raises it.
    weights : str, optional
        "nearest" or "smooth"; for collocation also "wendland-c2", "uniform" or "hybrid".
    overlap, stencil_radius : float, optional
        Of the paper recipe: its overlap constant, and RBF-FD's radius over the patches'.
    neighbours, leaf : number, optional
        The nodes in a patch or stencil, and the nodes for each patch's centre.
    overtesting : float, optional
        Test points for each node; the system is then solved by least squares.
    custom : function, optional
        Your own differentiation_matrix(nodes, points, coefficients, degree).
    leibniz : str, optional
        How RBF-PU applies the product rule: "folded" or "textbook".

    Examples
    --------
    >>> Method("rbf-fd", degree=6).resolved(dim=2).recipe
    'weak'
    """

    name: str = "d-rbf-pu"
    recipe: str = "auto"
    kernel: str | None = None
    degree: int | None = None
    weights: str | None = None
    overlap: float | None = None  # the paper's C_c
    stencil_radius: float | None = None  # the paper's δ/ρ, for RBF-FD
    neighbours: int | None = None  # nodes in a patch or stencil
    leaf: float | None = None  # nodes for each centre
    overtesting: float | None = None  # test points for each node
    custom: Callable[..., Any] | None = None
    leibniz: str | None = None  # how RBF-PU applies the product rule

    def __post_init__(self) -> None:
        if self.custom is None:
            require_choice("method", self.name, METHODS)
        require_choice("recipe", self.recipe, RECIPES)
        if self.kernel is not None:
            require_choice("kernel", self.kernel, KERNELS)
        if self.weights is not None:
            require_choice("weights", self.weights, WEIGHTS)
        if self.leibniz is not None:
            require_choice("leibniz", self.leibniz, ("folded", "textbook"))
        _require_number("degree", self.degree, 1, MAX_DEGREE, whole=True)
        _require_number("overlap", self.overlap, 0.1, 4)
        _require_number("stencil radius", self.stencil_radius, 0.1, 4)
        _require_number("number of neighbours", self.neighbours, 3, MAX_PATCH, whole=True)
        _require_number("leaf size", self.leaf, 1, MAX_PATCH)
        _require_number("overtesting ratio", self.overtesting, 1, 20)
        self._require_possible()

    def _require_possible(self) -> None:
        if self.name == "rbf-pu" and self.weights not in (None, *SMOOTH_WEIGHTS):
            raise InputError(
                f"RBF-PU differentiates its weights twice, and '{self.weights}' weights are "
                "discontinuous. Use 'smooth' or 'wendland-c2', or the method 'd-rbf-pu'."
            )
        power = int((self.kernel or "0").removeprefix("phs"))
        if self.degree is not None and self.degree < power // 2:
            raise InputError(
                f"The kernel {self.kernel} needs polynomials of degree {power // 2} or more, "
                f"not {self.degree}. Raise the degree, or use phs{2 * self.degree + 1}."
            )
        paper, stencils = self.recipe == "paper", self.name == "rbf-fd"
        applies = {
            "overlap": (paper, "the paper recipe"),
            "stencil_radius": (paper and stencils, "rbf-fd with the paper recipe"),
            "neighbours": (not paper or stencils, "the weak and robust recipes, and to rbf-fd"),
            "leaf": (not paper, "the weak and robust recipes"),
            "leibniz": (self.name == "rbf-pu", "rbf-pu"),
        }
        for key, (valid, scope) in applies.items():
            if getattr(self, key) is not None and not valid:
                raise InputError(f"'{key}' applies only to {scope}. Leave it out.")
        if self.recipe == "weak" and self.beyond_weak:
            raise InputError(f"The weak form has no {self.beyond_weak}. Use the recipe 'robust'.")
        for key in ("weights", "leaf") if stencils else ():
            if getattr(self, key) is not None:
                message = f"'{key}' is ignored: rbf-fd has stencils, not patches. Leave it out."
                warnings.warn(message, InputWarning, stacklevel=4)
        if self.stencil_radius is not None and self.neighbours is not None:
            raise InputError("Both 'stencil_radius' and 'neighbours' size a stencil. Give one.")

    def but(self, **changes: Any) -> "Method":
        """A copy with these changes, which does not warn again."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return replace(self, **changes)

    @property
    def beyond_weak(self) -> str:
        """The first option that only collocation has, if any."""
        present = {
            "overtesting": self.overtesting is not None,
            "custom methods": self.custom is not None,
            f"'{self.weights}' weights": self.weights not in (None, "nearest", "smooth")
            and self.name != "rbf-fd",
            "textbook form of RBF-PU": self.leibniz == "textbook",
        }
        return next((name for name, has in present.items() if has), "")

    def resolved(self, dim: int) -> Settings:
        """This method with every default that does not depend on the problem filled in."""
        if self.recipe == "auto":
            return self.but(recipe="robust" if self.beyond_weak else "weak").resolved(dim)
        degree = 4 if self.degree is None else int(self.degree)
        stencils = self.name == "rbf-fd"
        defaults = {"paper": _paper_defaults, "robust": _robust_defaults, "weak": _weak_defaults}[
            self.recipe
        ](self, dim, degree)
        if self.name == "rbf-pu":
            defaults |= {"weights": "smooth", "leibniz": "folded"}
        if stencils or self.custom:
            del defaults["weights"]
            defaults.pop("leaf", None)
        if self.neighbours is not None and self.neighbours < comb(degree + dim, dim):
            raise InputError(
                f"{self.neighbours} neighbours cannot carry polynomials of degree {degree} in "
                f"{dim}D. Use at least {comb(degree + dim, dim)}, or lower the degree."
            )
        given = {key: value for key, value in vars(self).items() if value is not None}
        options: dict[str, Any] = defaults | given | {"degree": degree}
        if stencils:
            options |= {"weights": "", "leaf": 0}
        return Settings(**options)


def _paper_defaults(method: Method, dim: int, degree: int) -> dict[str, Any]:
    power = min(8, max(3, 2 * degree)) if dim == 2 else min(7, 2 * degree + 1)
    defaults = {
        "kernel": f"phs{power}",
        "weights": "hybrid",
        "overlap": 1.2 if dim == 3 and degree >= 6 else 1.0,
    }
    if method.name == "rbf-fd" and method.neighbours is None:
        defaults["stencil_radius"] = 1.0
    return defaults


def _robust_defaults(method: Method, dim: int, degree: int) -> dict[str, Any]:
    polynomials = comb(degree + dim, dim)
    # At a high degree, patches that are tighter and serve more nodes each reach an error sooner.
    high = degree >= (7 if dim == 2 else 5)
    if method.name == "rbf-fd":
        neighbours = max(2 * polynomials, 9 * dim - 4)
    elif high:
        neighbours = round(1.3 * polynomials + 36 if dim == 2 else 1.45 * polynomials + 89)
    else:
        neighbours = 2 * polynomials + (26 if dim == 2 else 70)
    patches_a_node = ((4.7, 8.8), (3.5, 5.5))[high][dim - 2]
    leaf = ceil((method.neighbours or neighbours) / patches_a_node)
    kernel = f"phs{min(9, 2 * degree + 1)}"
    return {"kernel": kernel, "weights": "nearest", "neighbours": neighbours, "leaf": leaf}


def _weak_defaults(method: Method, dim: int, degree: int) -> dict[str, Any]:
    polynomials = comb(degree + dim, dim)
    if method.name == "rbf-fd":
        neighbours = max(2 * polynomials, 12 * dim - 10)
    else:
        neighbours = round(1.6 * polynomials + (22 if dim == 2 else 55))
    leaf = ceil((method.neighbours or neighbours) / (5 if dim == 2 else 10))
    kernel = f"phs{min(7, 2 * degree + 1)}"
    return {"kernel": kernel, "weights": "nearest", "neighbours": neighbours, "leaf": leaf}
