"""Tables for a page and for a spreadsheet, and the numbers in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from drbfpu.io.atomic import replacing


@dataclass(frozen=True)
class Table:
    """Rows of text. A `folded` one opens on a click, and is left out of summary.md."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    folded: bool = False


def number(value: float) -> str:
    """Two or three significant digits, without an exponent at everyday sizes."""
    if 100 <= abs(value) < 1e6:
        return f"{value:,.0f}"
    if value == 0 or 0.01 <= abs(value) < 100:
        return f"{value:.3g}" if abs(value) >= 1 else f"{value:.2g}"
    return f"{value:.1e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table in which no text cell can be taken for a spreadsheet formula."""

    def defuse(cell: object) -> object:
        risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{cell}" if risky else cell

    texts = {name: table[name].map(defuse) for name in table.select_dtypes(exclude="number")}
    with replacing(path) as temporary:
        table.assign(**texts).to_csv(temporary, index=False, float_format="%.6g")
