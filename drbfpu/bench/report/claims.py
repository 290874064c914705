"""The paper's claims, as data/claims.yaml states them."""

from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, TypeAdapter

from drbfpu.bench.report.labels import QUANTITIES, describe, listing
from drbfpu.bench.report.results import DATA
from drbfpu.bench.report.statistics import STATISTICS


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
    largest_from: int | None = None
    groups: int = 1

    def bounds(self, degree: float | None = None) -> str:
        """The bounds in words; relative ones as numbers once the degree is known."""

        def word(bound: float) -> str:
            if not self.relative_to:
                return f"{bound:g}"
            return f"degree − {-bound:g}" if degree is None else f"{degree + bound:g}"

        sides = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{side} {word(b)}" for side, b in sides.items() if b is not None)

    def __str__(self) -> str:
        subject = QUANTITIES[self.quantity]
        if self.of:
            subject += f" ({describe(self.of)})"
        if self.over:
            subject += f", divided by that of ({describe(self.over)}) on the same nodes"
        least = self.largest_from
        size = f" at the largest N, if that is {least:,} or more," if least else ""
        per = listing([{"count": "size"}.get(f, f).replace("_", " ") for f in self.per])
        return (
            f"In {self.experiment}, for each {per},{size} "
            f"{STATISTICS[self.statistic].wording.format(subject)}: {self.bounds()}."
        )


class Claim(BaseModel):
    """Something that the paper asserts, and the checks that decide it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    id: str
    topic: str
    claim: str
    where: str
    paper: str
    checks: list[Check]
    needs: Literal["all", "most", "some"] = "all"
    caveat: str = ""

    @property
    def rule(self) -> str:
        """The whole deciding rule in words."""
        share = {"all": "All", "most": "Two thirds", "some": "At least one"}[self.needs]
        return " ".join([*map(str, self.checks), f"{share} of these must hold."])


def read_claims() -> list[Claim]:
    """Every claim, in the order of the report."""
    text = (DATA / "claims.yaml").read_text(encoding="utf-8")
    return TypeAdapter(list[Claim]).validate_python(yaml.safe_load(text))
