"""Grids of panels in which a quantity is drawn against the size of the problem."""

from dataclasses import dataclass, field
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from drbfpu.bench.report import style
from drbfpu.bench.report.paper.estimates import geometric_mean, growth, order, ratios
from drbfpu.bench.report.paper.labels import axis_label, describe
from drbfpu.bench.report.paper.results import groups, measured, select
from drbfpu.bench.report.tables import number

# A curve is named by those of these factors that tell it from its method's other curves.
FACTORS = (
    *("method", "domain", "equation", "boundary", "treatment", "variant", "recipe", "weights"),
    *("leibniz", "stencil_radius"),
    *("degree", "kernel", "node_kind", "overlap", "neighbours", "leaf", "overtesting"),
    *("time_order", "solver", "tolerance"),
)
_SIGNED = "rightmost_eigenvalue"
_CONVERGING = ("error", "consistency_interior", "consistency_boundary")


def named_curves(rows: pd.DataFrame, extra: tuple[str, ...] = ()) -> list[tuple[str, pd.DataFrame]]:
    """Split cases into curves, each with the shortest name that tells it from the others."""
    curves = []
    for _, cases in groups(rows, ["method"]):
        telling = ["method"]
        for factor in (*FACTORS[1:], *extra):
            split = cases.groupby(telling, dropna=False)[factor].nunique(dropna=False)
            if (split > 1).any():
                telling.append(factor)
        curves += [(describe(factors), curve) for factors, curve in groups(cases, telling)]
    return curves


@dataclass(frozen=True)
class Curves:
    """A panel for each combination of the `panels` factors and each quantity."""

    quantities: tuple[str, ...]
    panels: tuple[str, ...] = ("domain",)
    x: str = "nodes"
    columns: int = 3
    only: dict[str, Any] = field(default_factory=dict)
    speed_up_over: str | None = None

    def cases(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The part of an experiment that this figure is about."""
        return select(rows, self.only)

    def split(self, rows: pd.DataFrame) -> list[tuple[dict[str, Any], str, pd.DataFrame]]:
        """The factors, quantity and cases of each panel that has something to show."""
        panels = [
            (factors, quantity, measured(cases, quantity))
            for _, line in groups(self.cases(rows), self.panels[:1])
            for factors, cases in groups(line, self.panels)
            for quantity in self.quantities
        ]
        return [panel for panel in panels if not panel[2].empty]

    def width(self, rows: pd.DataFrame) -> int:
        """The number of columns; 0 if the run measured nothing for this figure."""
        count = len(self.split(rows))
        return 2 if count == 4 else min(self.columns, count)

    def draw(self, rows: pd.DataFrame, tables: Path) -> tuple[Figure, pd.DataFrame]:
        panels, columns = self.split(rows), self.width(rows)
        lines = ceil(len(panels) / columns)
        curves = [self._curves(cases, quantity) for _, quantity, cases in panels]
        legends = sum(
            max(map(len, curves[i : i + columns])) for i in range(0, len(panels), columns)
        )
        figure = style.new_figure(lines, columns, height=2.9 + 0.16 * legends / lines)
        alike: dict[tuple[str, str], list[Axes]] = {}
        for index, (factors, quantity, cases) in enumerate(panels):
            axes = figure.add_subplot(lines, columns, index + 1)
            self._panel(axes, curves[index], quantity, cases)
            axes.set_title(style.plain(_title(factors, cases)))
            alike.setdefault((factors["domain"], quantity), []).append(axes)
        for (_, quantity), family in alike.items():
            _share_scale(family, logarithmic=quantity != _SIGNED)
        drawn = rows.loc[sorted({index for _, _, cases in panels for index in cases.index})]
        factors_used = [f for f in FACTORS if (drawn[f].notna() & (drawn[f] != "")).any()]
        flags = ["machine", "busy"] if any(q.endswith("_seconds") for q in self.quantities) else []
        return figure, drawn[[*factors_used, "seed", "nodes", *self.quantities, *flags, "status"]]

    def _curves(self, cases: pd.DataFrame, quantity: str) -> list[tuple[str, pd.DataFrame]]:
        if self.x != "nodes":
            return named_curves(cases.assign(x=cases[self.x], **{self.x: np.nan}), ("count",))
        # Times from two machines never share a curve.
        several = quantity.endswith("_seconds") and len(set(cases["machine"]) - {""}) > 1
        size = cases.groupby(["count", "node_kind"])["nodes"].transform("mean")
        size = size.fillna(cases["count"])
        return named_curves(cases.assign(x=size), ("machine",) if several else ())

    def _panel(
        self, axes: Axes, curves: list[tuple[str, pd.DataFrame]], quantity: str, cases: pd.DataFrame
    ) -> None:
        looks = style.looks([curve["method"].iloc[0] for _, curve in curves])
        handles = [
            _curve(axes, curve, quantity, looks[index], index)
            for index, (_, curve) in enumerate(curves)
        ]
        names = [style.plain(name + self._note(curve, quantity, cases)) for name, curve in curves]
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(-0.2, -0.2))
        axes.set(xlabel=axis_label(self.x), ylabel=axis_label(quantity))
        ticks = np.unique(np.concatenate([curve["x"] for _, curve in curves]))
        if self.x == "nodes":
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
            ticks = np.unique(cases["count"])
        ticks = ticks[:: ceil(len(ticks) / 6)]
        axes.set_xticks(ticks, [f"{tick:,.7g}" for tick in ticks], fontsize=8)
        if quantity == _SIGNED:
            axes.set_yscale("symlog", linthresh=1)
            axes.axhline(0, color="black", linewidth=0.8)
        else:
            axes.set_yscale("log")

    def _note(self, curve: pd.DataFrame, quantity: str, cases: pd.DataFrame) -> str:
        notes = []
        if self.x == "nodes" and quantity in _CONVERGING and (rate := order(curve, quantity)):
            notes.append(f"order {rate.rounded()}")
        elif quantity in ("stability", "amplification") and (rate := growth(curve, quantity)):
            notes.append(f"growth {rate.rounded()}")
        elif quantity == _SIGNED:
            notes.append(f"{(curve[quantity] > 0).sum()} of {curve[quantity].count()} above 0")
        elif self.speed_up_over and curve["method"].iloc[0] != self.speed_up_over:
            largest = curve[curve["count"] == curve["count"].max()]
            base = cases[cases["method"] == self.speed_up_over]
            if share := geometric_mean(ratios(largest, base, quantity), quantity):
                notes.append(f"gain {number(1 / share.value)}×")
        elif quantity.endswith(("_seconds", "flops")) and (rate := growth(curve, quantity)):
            notes.append(f"grows as N^{rate.value / curve['dim'].max():.1f}")
        if failures := curve["failed"].sum():
            notes.append(f"{failures} of {len(curve)} failed")
        return ": " + ", ".join(notes) if notes else ""


def _title(factors: dict[str, Any], cases: pd.DataFrame) -> str:
    """The panel's own factors, then what all of its curves have in common."""
    common = {
        name: cases[name].iloc[0]
        for name in ("boundary", "recipe", "weights", "kernel", "degree", "count")
        if name not in factors and cases[name].nunique() == 1
    }
    if common.get("recipe") == "paper":
        common.pop("recipe", None)
    return f"{describe(factors)}\n{describe(common)}".strip()


def _curve(axes: Axes, curve: pd.DataFrame, quantity: str, look: dict[str, Any], index: int) -> Any:
    good, failed = curve[~curve["failed"]], curve[curve["failed"]]
    if quantity == _SIGNED:
        typical = good.groupby("x")[quantity].median()
    else:
        good = good[good[quantity] > 0]
        typical = np.exp(np.log(good[quantity]).groupby(good["x"]).mean())
    (line,) = axes.plot(typical.index, typical.to_numpy(), **look)
    if len(good) > len(typical):
        axes.plot(good["x"], good[quantity], ".", color=look["color"], alpha=0.4, markersize=4)
    if quantity.endswith("_seconds") and (busy := good[good["busy"]]).size:
        axes.plot(busy["x"], busy[quantity], "o", color="black", fillstyle="none", markersize=10)
    if failed.size:
        height = np.full(len(failed), 0.97 - 0.045 * index)
        along_top = axes.get_xaxis_transform()
        cross = {"color": look["color"], "markersize": 6, "markeredgewidth": 1.8}
        axes.plot(failed["x"], height, "x", transform=along_top, **cross)
    return line


def _share_scale(family: list[Axes], logarithmic: bool) -> None:
    """Give the panels of one domain and quantity the same scale, so that they can be compared."""
    limits = [axes.get_ylim() for axes in family if np.isfinite(axes.dataLim.intervaly).all()]
    low, high = (np.min(limits), np.max(limits)) if limits else (0.1, 10.0)
    if not logarithmic:
        low, high = min(2 * low, -10), max(2 * high, 1)
    elif high < 4 * low:  # a flat curve should look flat
        low, high = np.sqrt(low * high) / 2, np.sqrt(low * high) * 2
    crosses = [line for axes in family for line in axes.lines if line.get_marker() == "x"]
    if crosses and logarithmic:  # room for the failed cases above the data
        free = min(np.min(line.get_ydata()) for line in crosses) - 0.02
        high = low * (high / low) ** (1 / max(free, 0.5))
    for axes in family:
        axes.set_ylim(low, high)
        if logarithmic:
            steps = (1, 2, 5) if high < 100 * low else (1,)
            axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=8))
        axes.yaxis.set_major_formatter(FuncFormatter(style.tick_label))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_minor_locator(NullLocator())
