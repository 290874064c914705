"""Verdicts on claims or targets: claims.csv, and one picture of them all."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.patches import Rectangle

from drbfpu.bench.report import style
from drbfpu.bench.report.tables import Table, write_csv


class Look(NamedTuple):
    """The sign tells verdicts apart for those who cannot see the colours."""

    sign: str
    ink: str
    fill: str


_GOOD, _BAD = Look("✓", "#00456e", "#cfe7f7"), Look("✗", "#7d3000", "#f9cdb0")
_LOOKS = {
    "reproduced": _GOOD,
    "met": _GOOD,
    "depends on the implementation": Look("⇄", "#5a2a6b", "#e9d9f0"),
    "partly": Look("◐", "#624600", "#fdeebd"),
    "inconclusive": Look("?", "#30363c", "#d9dde1"),
    "not reproduced": _BAD,
    "missed": _BAD,
}
_NONE = Look("–", "#555e68", "#f4f6f8")
_COLUMNS, _LINE = 3, 0.27  # of the picture; inches


@dataclass(frozen=True)
class Ruling:
    """A claim with its verdict. `title` is at most 40 letters; `evidence` names the cases used."""

    id: str
    topic: str
    title: str
    claim: str
    expected: str
    measured: str
    verdict: str
    where: str = ""
    rule: str = ""
    findings: Table | None = None
    caveat: str = ""
    evidence: str = ""


def look(verdict: str) -> Look:
    return _LOOKS.get(verdict, _NONE)


def tally(rulings: Sequence[Ruling]) -> dict[str, int]:
    """How often each verdict was given, the best first."""
    counts = Counter(ruling.verdict for ruling in rulings)
    return {verdict: counts[verdict] for verdict in (*_LOOKS, *counts) if verdict in counts}


def by_topic(rulings: Sequence[Ruling]) -> dict[str, list[Ruling]]:
    topics: dict[str, list[Ruling]] = {}
    for ruling in rulings:
        topics.setdefault(ruling.topic, []).append(ruling)
    return topics


def write_rulings(rulings: Sequence[Ruling], path: Path) -> None:
    """Write claims.csv, which `drbfpu compare` reads. Its column `paper` is what was expected."""
    rows = [
        {
            **{"id": r.id, "claim": r.claim, "where": r.where, "paper": r.expected},
            **{"measured": r.measured, "verdict": r.verdict, "rule": r.rule},
            "findings": "; ".join(map(" | ".join, r.findings.rows)) if r.findings else "",
            **{"caveat": r.caveat, "topic": r.topic, "title": r.title, "evidence": r.evidence},
        }
        for r in rulings
    ]
    write_csv(pd.DataFrame(rows), path)


def draw_board(rulings: Sequence[Ruling], folder: Path) -> None:
    """Write the figure `verdicts`: the tally, then a tile for each claim under its topic."""
    groups = {"": [(f"{count} {verdict}", verdict) for verdict, count in tally(rulings).items()]}
    groups |= {t: [(r.title, r.verdict) for r in own] for t, own in by_topic(rulings).items()}
    height = sum(ceil(len(tiles) / _COLUMNS) + 1.1 for tiles in groups.values()) - 1
    with style.styled():
        figure = style.new_figure(1, _COLUMNS, height=_LINE * height + 0.1, width=3.1)
        axes = figure.add_subplot(xlim=(0, _COLUMNS), ylim=(height, 0))
        axes.set_axis_off()
        top = 0.0
        for topic, tiles in groups.items():
            axes.text(0, top - 0.2, style.plain(topic), weight="bold")
            for index, (text, verdict) in enumerate(tiles):
                sign, ink, fill = look(verdict)
                x, y = index % _COLUMNS, top + index // _COLUMNS
                axes.add_patch(Rectangle((x, y), 0.985, 0.88, color=fill, linewidth=0))
                weight = "normal" if topic else "bold"
                words: dict[str, Any] = {
                    "color": ink,
                    "va": "center",
                    "weight": weight,
                    "in_layout": False,
                }
                axes.text(x + 0.04, y + 0.47, sign, ha="center", **words)
                axes.text(x + 0.08, y + 0.47, style.plain(text), **words)
            top += ceil(len(tiles) / _COLUMNS) + 1.1
        table = pd.DataFrame(
            [{"id": r.id, "topic": r.topic, "verdict": r.verdict} for r in rulings]
        )
        style.save_figure(figure, table, folder, "verdicts")
