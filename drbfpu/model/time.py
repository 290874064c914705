"""The course of a transient problem."""

from dataclasses import dataclass
from math import ceil
from numbers import Integral, Real

from drbfpu.errors import InputError, require_choice
from drbfpu.model.conditions import Fields

MAX_STEPS = 1_000_000


@dataclass(frozen=True, eq=False)
class Time:
    """capacity·du/dt + operator(u) = source, from `initial` at t = 0 to `end`.

    Parameters
    ----------
    end : float
    step : float, optional
        Shortened, if need be, to divide `end`. Without it, the steps follow their own error.
    initial : number, formula, function or array, or a mapping of unknowns to those
    order : int
        Of the backward differentiation formula that a given step uses, 1 to 4.
    start : str
        "self", or "exact" to take the first states from the exact solution.
    frames : int, optional
        The most states to keep, evenly spread.
    capacity : number, formula or function, or a mapping of unknowns to those

    Examples
    --------
    >>> Time(end=1, step=0.3, initial=20).steps
    4
    """

    end: float
    step: float | None = None
    initial: Fields | None = None
    order: int = 4
    start: str = "self"
    frames: int | None = None
    capacity: Fields = 1

    def __post_init__(self) -> None:
        for name, value in (
            ("end", self.end),
            ("step", self.end if self.step is None else self.step),
        ):
            if not isinstance(value, Real) or not 0 < float(value) < float("inf"):
                raise InputError(f"The time's {name} is {value!r}. Use a positive number.")
        if self.step and self.end / self.step > MAX_STEPS:
            raise InputError(
                f"The run would take {self.end / self.step:.3g} steps, and the limit is "
                f"{MAX_STEPS:,}. Use a longer step."
            )
        if not isinstance(self.order, Integral) or self.order not in (1, 2, 3, 4):
            raise InputError(f"The time's order is {self.order!r}. Use 1, 2, 3 or 4.")
        require_choice("start", self.start, ("self", "exact"))
        if self.frames is not None and (not isinstance(self.frames, Integral) or self.frames < 2):
            raise InputError(f"The number of frames is {self.frames!r}. Use 2 or more.")

    @property
    def steps(self) -> int:
        """The number of steps; if no step is given, that of the intervals between frames."""
        if self.step is None:
            return (self.frames or 21) - 1
        return max(1, ceil(self.end / self.step - 1e-9))
