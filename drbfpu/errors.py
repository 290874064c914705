"""What can go wrong. Every message gives the cause, then the remedy."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The request cannot be understood or carried out as given (exit status 2).

    Parameters
    ----------
    message : str
        The cause, then the remedy.

    Examples
    --------
    >>> import drbfpu
    >>> drbfpu.Solver("drect")
    Traceback (most recent call last):
    drbfpu.errors.InputError: Unknown solver 'drect'. Did you mean 'direct'?
    """


class NumericalError(ArithmeticError):
    """The request is sound, but the numerics gave no trustworthy answer (exit status 1).

    Parameters
    ----------
    message : str
        The cause, then the remedy.

    Examples
    --------
    >>> from drbfpu import Dirichlet, Disk, Nodes, Problem, generate_nodes
    >>> made = generate_nodes(Disk((0, 0), 1), count=200)
    >>> cloud = Nodes(made.points, made.normals)
    >>> Problem(cloud, source="exp(x)", boundary=Dirichlet(0), accuracy=1e-10).solve()
    Traceback (most recent call last):
    drbfpu.errors.NumericalError: The accuracy 1e-10 was not reached: your own cloud ...
    """


class BlowUpError(NumericalError):
    """A time-stepping run grew without bound."""


class PatchError(InputError, NumericalError):
    """No patch holds a point, or none there can carry the polynomials.

    The nodes are at fault when a user gave them, and the recipe when a benchmark made them.
    """


class InputWarning(UserWarning):
    """The input was repaired, or its nodes do not resolve the solution.

    Parameters
    ----------
    message : str
        The cause, then the remedy.

    Examples
    --------
    >>> import warnings, drbfpu
    >>> with warnings.catch_warnings(action="error", category=InputWarning):
    ...     drbfpu.Method("rbf-fd", weights="smooth")
    Traceback (most recent call last):
    drbfpu.errors.InputWarning: 'weights' is ignored: rbf-fd has stencils, ...
    """


def suggestion(name: str, valid: Collection[str]) -> str:
    """A remedy for a misspelt name: the nearest valid one, else all of them."""
    nearest = get_close_matches(name.lower(), list(valid), n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Use one of: {', '.join(valid)}."


def require_choice(kind: str, name: object, valid: Collection[str]) -> None:
    """Refuse a name that is not among the valid ones."""
    if not isinstance(name, str) or name not in valid:
        raise InputError(f"Unknown {kind} {name!r}. {suggestion(str(name), valid)}")


def place(point: Iterable[float]) -> str:
    """A location as messages print it."""
    return "(" + ", ".join(f"{float(x):.10g}" for x in point) + ")"
