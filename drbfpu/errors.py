"""What can go wrong. Every message gives the cause, then the remedy."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The request cannot be understood or carried out as given (exit status 2)."""


class NumericalError(ArithmeticError):
    """The request is sound, but the numerics gave no trustworthy answer (exit status 1)."""


class BlowUpError(NumericalError):
    """A time-stepping run grew without bound."""


class PatchError(InputError, NumericalError):
    """No patch holds a point, or none there can carry the polynomials.

    The nodes are at fault when a user gave them, and the recipe when a benchmark made them.
    """


class InputWarning(UserWarning):
    """The input was repaired, or its nodes do not resolve the solution."""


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
