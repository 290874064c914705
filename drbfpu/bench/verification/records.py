"""What the methods reached on one benchmark, and the file that keeps it."""

from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from drbfpu.bench.verification.settings import Benchmark
from drbfpu.errors import InputError
from drbfpu.io.atomic import write_text


class Outcome(BaseModel):
    """One solve. `errors` are relative, by result column, or under "flows" or "eigenvalues"."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    method: str
    status: str = "ok"  # or failed, timed-out
    reason: str = ""
    warnings: list[str] = []
    nodes: int | None = None
    rounds: int | None = None
    seconds: float | None = None
    busy: bool = False
    estimate: float | None = None
    estimated: list[str] = []  # the keys of `errors` that the estimate speaks of
    errors: dict[str, float] = {}
    values: list[float] = []  # in the order of the benchmark's


class Record(BaseModel):
    """One job. The solution of `pictured` lies beside its file, as .h5."""

    model_config = ConfigDict(ser_json_inf_nan="constants")

    name: str
    benchmark: Benchmark
    outcomes: list[Outcome]
    pictured: str | None
    provenance: dict[str, Any]

    def write(self, path: Path) -> None:
        write_text(path, self.model_dump_json(indent=1))

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(
                f"{path} is not a readable record ({error}). Delete it and run the workflow again."
            ) from error
