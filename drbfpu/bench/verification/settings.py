"""The `verification` section of a workflow config."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, FiniteFloat, model_validator

from drbfpu.bench.config import Count, File, Name, Positive, Section
from drbfpu.errors import InputError, place, require_choice
from drbfpu.formula.parser import parse_formula
from drbfpu.methods.settings import METHODS

Point = Annotated[list[FiniteFloat], Field(min_length=2, max_length=3)]


def _formula(text: str) -> str:
    parse_formula(text, ("x", "y", "z", "t"))
    return text


def _method(name: str) -> str:
    require_choice("method", name, METHODS)
    return name


class Value(Section):
    """A result column at a point, the flow through a boundary entry, or an eigenvalue."""

    of: str = "u"
    at: Point | None = None
    flow: Count | None = None
    eigenvalue: Count | None = None
    reference: FiniteFloat
    # Text, so that it keeps the digits with which it was printed.
    published: Annotated[str, Field(pattern=r"^-?\d+(\.\d+)?(e-?\d+)?$")] | None = None
    allowed: Positive | None = None  # the difference from `published` that its source allows

    @model_validator(mode="after")
    def _one_quantity(self) -> Self:
        if [self.at, self.flow, self.eigenvalue].count(None) != 2:
            raise InputError("Give exactly one of at, flow and eigenvalue.")
        if self.allowed and self.published is None:
            raise InputError("'allowed' is a difference from a published value. Give 'published'.")
        return self

    @property
    def label(self) -> str:
        if self.at:
            return f"{self.of} at {place(self.at)}"
        return f"flow {self.flow}" if self.flow else f"eigenvalue {self.eigenvalue}"


class Benchmark(Section):
    """A problem file, and what is known of its solution."""

    file: File
    topic: str = "Benchmarks"
    title: str
    source: str
    within: Positive
    range: Positive | None = None  # what errors are divided by; else that of the exact solution
    uncertainty: Positive = 1e-8  # of the references, as a share of the range
    exact: dict[str, Annotated[str, AfterValidator(_formula)]] = Field(default={})
    also_at: list[Point] = Field(default=[])  # places that the nodes might miss
    references: str = ""  # where they come from
    values: list[Value] = Field(default=[])

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        if not (self.exact or self.values):
            raise InputError("Nothing is known of the solution. Give 'exact' or 'values'.")
        if self.values and not self.references:
            raise InputError("Say under 'references' where the reference values come from.")
        if self.range is None and any(value.at for value in self.values):
            raise InputError("Errors at points are shares of the solution's range. Give 'range'.")
        flows = [value.reference for value in self.values if value.flow]
        if (flows and not any(flows)) or any(v.eigenvalue and not v.reference for v in self.values):
            raise InputError(
                "Errors of flows and eigenvalues are relative. Give one that is not 0."
            )
        return self


class VerificationSettings(Section):
    """The first of the `methods` is the one pictured. A solve is stopped after `seconds`."""

    methods: list[Annotated[str, AfterValidator(_method)]] = Field(list(METHODS), min_length=1)
    threads: Count = 2
    seconds: Positive = 120.0
    benchmarks: dict[Name, Benchmark] = Field(min_length=1)

    def of_job(self, name: str) -> Self:
        """The part that one benchmark's results depend on."""
        return self.model_copy(update={"benchmarks": {name: self.benchmarks[name]}})
