"""What a report says, as plain data, and its two forms: index.html and summary.md.

All text is plain. The templates escape it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from drbfpu.bench.report.tables import Table
from drbfpu.bench.report.templating import render
from drbfpu.bench.report.verdicts import Ruling, by_topic, draw_board, look, tally


@dataclass(frozen=True)
class Picture:
    """figures/NAME.png, as `save_figure` wrote it, with its width in panels."""

    name: str
    caption: str
    columns: int = 3
    files: bool = True  # whether there are a CSV and a PDF too


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it. `rulings` are the ids of the claims decided here."""

    name: str
    title: str
    label: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    rulings: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    """In this order: the lead, the verdicts as a picture, `opening`, the rulings, the sections."""

    title: str
    lead: str
    warnings: Sequence[str] = ()
    opening: Sequence[Section] = ()
    rulings: Sequence[Ruling] = ()
    rulings_title: str = "Verdicts"
    rulings_note: str = ""
    expected_title: str = "Target"
    sections: Sequence[Section] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)


def _flat(value: Any) -> str:
    """A nested provenance value on one line."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {_flat(item)}" for key, item in value.items())
    return "; ".join(map(_flat, value)) if isinstance(value, list) else str(value)


def write_page(page: Page, folder: Path) -> None:
    """Write the picture of the verdicts, summary.md and, last, index.html."""
    if page.rulings:
        draw_board(page.rulings, folder / "figures")
    context = {
        "page": page,
        "tally": tally(page.rulings),
        "topics": by_topic(page.rulings),
        "ruling": {ruling.id: ruling for ruling in page.rulings},
        "look": look,
        "provenance": {k: _flat(v) for k, v in page.provenance.items() if k != "config"},
    }
    render("summary.md.j2", folder / "summary.md", **context)
    render("index.html.j2", folder / "index.html", **context)
