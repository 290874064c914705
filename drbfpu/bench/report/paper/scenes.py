"""The figures that are not curves: nodes and covers, spectra, Table 1 and fronts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from drbfpu.bench.report import style
from drbfpu.bench.report.paper.fronts import front, settings_of
from drbfpu.bench.report.paper.labels import axis_label, describe
from drbfpu.bench.report.paper.results import groups, measured
from drbfpu.bench.report.tables import number

_ROLES = {"interior": style.GREY, "dirichlet": "#56B4E9", "neumann": "#E69F00"}
_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.18)}


@dataclass(frozen=True)
class Scene:
    """A panel for each combination of factors, among the cases that have the quantity."""

    paint: Callable[[Any, pd.DataFrame, Path], pd.DataFrame]
    quantity: str
    panels: tuple[str, ...]
    spatial: bool = False

    def split(self, rows: pd.DataFrame) -> list[tuple[dict[str, Any], pd.DataFrame]]:
        return list(groups(measured(rows, self.quantity), self.panels))

    def width(self, rows: pd.DataFrame) -> int:
        """The number of columns; 0 if the run measured nothing for this figure."""
        count = len(self.split(rows))
        return 2 if count == 4 else min(3, count)

    def draw(self, rows: pd.DataFrame, tables: Path) -> tuple[Figure, pd.DataFrame]:
        panels, columns = self.split(rows), self.width(rows)
        lines = ceil(len(panels) / columns)
        figure = style.new_figure(lines, columns, height=4.3 if self.spatial else 3.7)
        if self.spatial:  # the layout leaves the titles of axes of fixed shape too little room
            figure.set_layout_engine("constrained", h_pad=0.2)
        drawn = []
        for index, (factors, cases) in enumerate(panels):
            solid = self.spatial and cases["dim"].max() == 3
            axes = figure.add_subplot(lines, columns, index + 1, projection="3d" if solid else None)
            table = self.paint(axes, cases, tables)
            drawn.append(table.assign(**factors)[list(dict.fromkeys([*factors, *table]))])
            failures = f"\n{cases['failed'].sum()} failed" if cases["failed"].any() else ""
            axes.set_title(
                style.plain(f"{describe(factors)}\n{axes.get_title()}".strip() + failures)
            )
        return figure, pd.concat(drawn)


def _details(file: Path, case: pd.Series) -> pd.DataFrame:
    """The rows of geometry.csv or spectra.csv that belong to a case."""
    table = pd.read_csv(file, dtype={"experiment": str, "case": str})
    return table[(table["experiment"] == case["experiment"]) & (table["case"] == case["case"])]


def _nodes(axes: Any, cases: pd.DataFrame, tables: Path) -> pd.DataFrame:
    case = cases.iloc[0]
    points = _details(tables / "geometry.csv", case)
    axes.set_title(f"{case['nodes']:,.0f} nodes in {number(case['patches'])} patches")
    if case["dim"] == 3:
        points = _cut_open(axes, points)
    else:
        centres = points[points["role"] == "centre"]
        rims = [Circle((c.x, c.y), c.radius) for c in centres.itertuples()]
        colour = style.method_colour("d-rbf-pu")
        axes.add_collection(PatchCollection(rims, fc="none", ec=colour, lw=0.5, alpha=0.55))
        axes.plot(centres["x"], centres["y"], "+", color=colour, label="patch centre")
        for role, colour in _ROLES.items():
            nodes = points[points["role"] == role]
            size = 1.5 if role == "interior" else 3
            axes.plot(nodes["x"], nodes["y"], "o", ms=size, color=colour, label=_role(role))
        axes.set(aspect="equal", xlabel="x", ylabel="y")
        axes.grid(False)
    axes.legend(ncols=2, **_BELOW)
    return points[["role", "x", "y", "z", "radius"]].round(4)


def _role(role: str) -> str:
    return role if role == "interior" else role.capitalize()


def _cut_open(axes: Any, points: pd.DataFrame) -> pd.DataFrame:
    """The boundary nodes that face the viewer, with an octant cut away to show the interior."""
    xyz = points[["x", "y", "z"]].to_numpy(float)
    elevation, azimuth = np.radians([18, 40])
    eye = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(elevation)])
    removed, facing = (xyz > 0).all(axis=1), xyz @ eye > -0.1
    lining = (xyz > -0.06).all(axis=1) & (xyz.min(axis=1) <= 0.02)
    on_boundary = points["role"].isin(["dirichlet", "neumann"])
    shown = points[(on_boundary & facing & ~removed) | ((points["role"] == "interior") & lining)]
    for role, colour in _ROLES.items():
        nodes = shown[shown["role"] == role]
        axes.scatter(nodes["x"], nodes["y"], nodes["z"], s=7, lw=0, color=colour, label=_role(role))
    ticks = [-1, 0, 1]
    axes.set(xlabel="x", ylabel="y", zlabel="z", xticks=ticks, yticks=ticks, zticks=ticks)
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), zlim=(-1.1, 1.1))
    axes.set_box_aspect((1, 1, 1), zoom=0.92)
    axes.view_init(*np.degrees([elevation, azimuth]))
    return shown


def _spectrum(axes: Any, cases: pd.DataFrame, tables: Path) -> pd.DataFrame:
    """One whole spectrum, and the rightmost eigenvalue of every case of the panel."""
    drawn = []
    for _, same in groups(cases[~cases["failed"]], ["method"]):
        case = same.sort_values(["count", "seed"], ascending=[False, True]).iloc[0]
        values = _details(tables / "spectra.csv", case)[["real", "imag"]]
        colour, name = style.method_colour(case["method"]), style.method_label(case["method"])
        label = style.plain(f"{name}, {describe(case[['count', 'degree', 'seed']].to_dict())}")
        axes.plot(values["real"], values["imag"], ".", ms=2.5, color=colour, label=label)
        rightmost = same["rightmost_eigenvalue"]
        extent = " to ".join(dict.fromkeys(map(number, (rightmost.min(), rightmost.max()))))
        look = {"color": "black", "marker": "|", "linestyle": "", "markersize": 9}
        axes.plot(rightmost, 0 * rightmost, label=f"rightmost of each case: {extent}", **look)
        drawn.append(values.assign(method=case["method"], kind="spectrum"))
        drawn.append(
            pd.DataFrame({"real": rightmost, "method": case["method"], "kind": "rightmost"})
        )
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set_xscale("symlog", linthresh=10)
    axes.set(xlabel="real part (linear within ±10, then logarithmic)", ylabel="imaginary part")
    if not drawn:
        return cases[["status"]]
    axes.legend(**_BELOW)
    return pd.concat(drawn)


def _sparsity(axes: Any, cases: pd.DataFrame, tables: Path) -> pd.DataFrame:
    colour = style.method_colour("d-rbf-pu")
    cases = cases.sort_values("count", kind="stable")
    names = [describe(case) for case in cases[["count", "weights"]].to_dict("records")]
    axes.axvspan(0.965, 1.035, color="#ececec", label="within 3.5 %")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.plot(cases["share_of_paper"], range(len(cases)), "o", color=colour, label="D-RBF-PU")
    axes.set_yticks(range(len(cases)), names)
    axes.set(xlabel="nonzeros, ours ÷ the paper's", ylabel="entry", ylim=(len(cases) - 0.5, -0.5))
    axes.legend(ncols=2, **_BELOW)
    return cases[["count", "weights", "nodes", "nonzeros_percent", "paper_percent", "status"]]


def _fronts(cost: str, axes: Any, cases: pd.DataFrame, tables: Path) -> pd.DataFrame:
    for index, (method, settings) in enumerate(settings_of(cases, cost).items()):
        look = {"color": style.method_colour(method), "linestyle": style.DASHES[index % 4]}
        for logs in settings:
            axes.plot(
                *np.exp(logs[[cost, "error"]]).to_numpy().T,
                ".-",
                color=look["color"],
                lw=0.5,
                alpha=0.45,
            )
        reached = pd.concat(settings)["error"]
        errors = np.linspace(reached.min(), reached.max(), 200)
        label = style.plain(style.method_label(method))
        axes.plot(np.exp(front(settings, cost, errors)), np.exp(errors), lw=2, label=label, **look)
    if axes.lines:
        style.log_ticks(axes)
        axes.legend(ncols=3, columnspacing=1, **_BELOW)
    axes.set(xlabel=axis_label(cost), ylabel=axis_label("error"))
    return cases[["method", "recipe", "neighbours", "nodes", "error", cost, "status"]]


NODES = Scene(_nodes, "patches", ("domain",), spatial=True)
SPECTRA = Scene(_spectrum, "rightmost_eigenvalue", ("domain", "boundary"))
SPARSITY = Scene(_sparsity, "share_of_paper", ("domain",))
TIME_FRONTS = Scene(partial(_fronts, "total_seconds"), "total_seconds", ("domain",))
MEMORY_FRONTS = Scene(partial(_fronts, "nonzeros"), "error", ("domain",))
