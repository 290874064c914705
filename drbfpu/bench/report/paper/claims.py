"""The paper's claims, as data/claims.yaml states them."""

from collections.abc import Callable
from math import inf
from typing import Any, Literal, NamedTuple

import yaml
from pydantic import BaseModel, ConfigDict, TypeAdapter

from drbfpu.bench.report.paper.labels import QUANTITIES, describe, listing
from drbfpu.bench.report.paper.results import DATA
from drbfpu.bench.report.paper.statistics import STATISTICS

# The least sizes of the paper's Table 1 at which most patches are clear of the boundary.
REACH = {2: 10_462, 3: 7_241}


class Quorum(NamedTuple):
    wording: str
    met: Callable[[int, int], bool]  # by so many of so many findings


QUORUMS = {
    "all": Quorum("All", lambda held, total: held == total),
    "almost all": Quorum("Four fifths", lambda held, total: 5 * held >= 4 * total),
    "most": Quorum("More than half", lambda held, total: 2 * held > total),
    "some": Quorum("At least one", lambda held, total: held > 0),
}


class Check(BaseModel):
    """A statistic of one quantity, taken for each group of cases and held against bounds."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    experiment: str
    statistic: str
    quantity: str
    per: list[str]
    of: dict[str, Any] = {}
    over: dict[str, Any] | None = None
    at_least: float | None = None
    at_most: float | None = None
    relative_to: Literal["degree"] | None = None
    reach: dict[int, int] = {}  # by dimension, the nodes that a group's largest case needs
    largest: bool = False
    best: bool = False  # at each size, only the node set with the least error
    groups: int = 1

    def needs_nodes(self, dim: int) -> int:
        return (REACH | self.reach)[dim]

    def interval(self, factors: dict[str, Any]) -> tuple[float, float]:
        """The values that agree with the claim, for one group."""
        shift = factors[self.relative_to] if self.relative_to else 0
        low = -inf if self.at_least is None else self.at_least + shift
        return low, inf if self.at_most is None else self.at_most + shift

    def bounds(self, factors: dict[str, Any] | None = None) -> str:
        """The bounds in words; relative ones as numbers once the group is known."""

        def word(bound: float) -> str:
            if not self.relative_to:
                return f"{bound:g}"
            return f"{factors['degree'] + bound:g}" if factors else f"degree − {-bound:g}"

        sides = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{side} {word(b)}" for side, b in sides.items() if b is not None)

    def __str__(self) -> str:
        subject = QUANTITIES[self.quantity]
        if self.of:
            subject += f" ({describe(self.of)})"
        if self.over:
            subject += f", divided by that of ({describe(self.over)}) on the same nodes"
        per = listing([{"count": "size"}.get(f, f).replace("_", " ") for f in self.per])
        return (
            f"In {self.experiment}, for each {per},{' at the largest size,' * self.largest}"
            f"{' on the best node set of each size,' * self.best} "
            f"{STATISTICS[self.statistic].wording.format(subject)}: {self.bounds()}."
        )


class Claim(BaseModel):
    """Something that the paper asserts, and the checks that decide it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    id: str
    topic: str
    title: str
    claim: str
    where: str
    paper: str
    check: dict[str, Any]
    each: list[dict[str, Any]] = [{}]  # a check for each entry, which amends `check`
    readings: dict[str, dict[str, Any]] = {"": {}}  # what the paper leaves open; amends all
    needs: Literal["all", "almost all", "most", "some"] = "all"
    caveat: str

    def checks(self, reading: str) -> list[Check]:
        return [
            Check(**_amended(_amended(self.check, entry), self.readings[reading]))
            for entry in self.each
        ]

    @property
    def experiments(self) -> set[str]:
        return {check.experiment for name in self.readings for check in self.checks(name)}

    @property
    def rule(self) -> str:
        """The whole deciding rule in words."""
        first, *others = self.readings
        words = [*map(str, self.checks(first)), f"{QUORUMS[self.needs].wording} must hold."]
        return " ".join([*words, *(f"Then the same with {name}." for name in others)])


def _amended(fields: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = {
        key: fields[key] | value
        for key, value in changes.items()
        if isinstance(value, dict) and fields.get(key)
    }
    return fields | changes | merged


def read_claims() -> list[Claim]:
    """Every claim, in the order of the report."""
    text = (DATA / "claims.yaml").read_text(encoding="utf-8")
    return TypeAdapter(list[Claim]).validate_python(yaml.safe_load(text))
