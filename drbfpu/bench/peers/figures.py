"""Work-precision diagrams, the breakdown by phase, and the scaling plot."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from drbfpu.bench.peers.claims import cost_of, digits, power
from drbfpu.bench.peers.competitors import COMPETITORS, family
from drbfpu.bench.peers.problems import PROBLEMS
from drbfpu.bench.peers.records import Record
from drbfpu.bench.peers.settings import kind_of
from drbfpu.bench.peers.tables import results_table
from drbfpu.bench.peers.tasks import TASKS
from drbfpu.bench.report import style
from drbfpu.bench.report.page import Picture

# Dark and light in turn, so that neighbouring phases differ in any colour vision.
_COOL = (
    *("#332288", "#cfe8f5", "#0072B2", "#88CCEE", "#117733", "#a6dba0", "#44AA99", "#c2a5cf"),
    *("#882288", "#e7d4e8"),
)
_WARM = ("#fee090", "#a63603", "#fdae6b", "#D55E00", "#5c2400", "#E69F00")
_PEER_LOOKS = {
    **{
        name: (style.method_colour(name.removesuffix("-weak")), "--")
        for name in family("ours")
        if name.endswith("-weak")
    },
    "ngsolve": (style.OTHER_COLOURS[3], "-"),
    "treverhines-rbf": (style.OTHER_COLOURS[0], "-"),
    "treverhines-rbf-global": (style.OTHER_COLOURS[0], "--"),
    "rbflab": (style.OTHER_COLOURS[1], "-"),
    "scikit-fem": (style.GREY, "-"),
    "scikit-fem-batched": (style.GREY, "--"),
}

_CAPTIONS = {
    "work-precision": "Work and precision. Lower and further left is better. Each faint dot is one "
    "setting at one size; a line joins the runs that no other run of the same competitor beats in "
    "both time and error. Dotted lines are the tolerances. † marks a competitor whose shape "
    "parameter was chosen with the exact solution.",
    "tasks": "Whole tasks, with meshing and node generation on the clock: from an STL file to a "
    "temperature, and from a problem to a requested accuracy. Each dot is one setting; lines and "
    "tolerances are as in the first figure.",
    "memory": "Memory. The same runs against their peak resident memory, less what the process "
    "held when the clock started.",
    "phases": "Where the time goes: the phases of each competitor's fastest run to the tightest "
    "tolerance or, if it did not get there, of its most accurate run. Each label gives that run's "
    "error and its whole time. Setup is in cool colours and the global solve in warm ones.",
    "scaling": "D-RBF-PU at growing sizes, with fitted slopes. Dotted lines grow in proportion to "
    "the nodes.",
}


def _look(name: str) -> dict[str, Any]:
    colour, dashes = _PEER_LOOKS.get(name, (style.method_colour(name), "-"))
    marker = style.MARKERS[list(COMPETITORS).index(name) % len(style.MARKERS)]
    return {"color": colour, "linestyle": dashes, "marker": marker}


def _panels(figure: Figure, races: list[Record]) -> Iterator[tuple[Any, Record]]:
    """Column by column, so that a domain's two problems stand above each other."""
    rows, columns = _layout(races)
    for index, record in enumerate(races):
        yield figure.add_subplot(rows, columns, index % rows * columns + index // rows + 1), record


def _layout(races: list[Record]) -> tuple[int, int]:
    rows = min(len(races), 2)
    return rows, -(-len(races) // rows)


def _grid(races: list[Record], height: float) -> Figure:
    rows, columns = _layout(races)
    return style.new_figure(rows, columns, height, max(3.7, 7 / columns))


def _legend(figure: Figure, columns: int) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)


def _against_error(races: list[Record], column: str, label: str) -> tuple[Figure, pd.DataFrame]:
    """Error against a cost, with each competitor's front of runs that no other of its own beats."""
    figure, drawn = _grid(races, 3.6), []
    for axes, record in _panels(figure, races):
        table = results_table([record]).query("status == 'ok'")
        table = table.assign(megabytes=table.added_bytes.astype(float) / 1e6)
        table = table[table[column] > 0].sort_values(column)
        table = table.assign(front=table.error == table.groupby("method").error.cummin())
        for name in COMPETITORS:
            if len(own := table[table.method == name]):
                look, front = _look(name), own[own.front]
                axes.scatter(own[column], own.error, 7, look["color"], alpha=0.25, linewidths=0)
                shown = style.method_label(name) + " †" * bool(own.needs_exact.any())
                axes.plot(front[column], front.error, label=shown, ms=3.5, **look)
        for tolerance in record.settings["tolerances"][kind_of(record.job)]:
            axes.axhline(tolerance, color=style.GREY, linestyle=":", linewidth=0.9)
        if len(table):
            style.log_ticks(axes)
        axes.set(title=record.job.replace("-", ", "), xlabel=label, ylabel="relative error")
        kept = ["experiment", "method", "settings", "solver", "nodes", column, "error", "front"]
        drawn.append(table[kept])
    _legend(figure, 4)
    return figure, pd.concat(drawn)


def _phase_table(races: list[Record]) -> pd.DataFrame:
    """Each competitor's deciding run at the tightest tolerance, or else its most accurate."""
    rows = []
    for record in races:
        tolerance = min(record.settings["tolerances"][kind_of(record.job)])
        for name in COMPETITORS:
            if cost := cost_of(record, name, tolerance):
                run, phases = cost.run, cost.run.phase_seconds()
                phases["other"] = max(run.seconds - sum(phases.values()), 0)
                rows += [(record.job, name, run.error, run.seconds, *it) for it in phases.items()]
    return pd.DataFrame(
        rows, columns=["experiment", "method", "error", "total", "phase", "seconds"]
    )


def _phases(races: list[Record]) -> tuple[Figure, pd.DataFrame]:
    figure, table = _grid(races, 5.2), _phase_table(races)
    colours: dict[str, Any] = {}
    for prefix, shades in (("setup", _COOL), ("solve", _WARM), ("other", ("#bbbbbb",))):
        names = [name for name in table.phase.unique() if name.startswith(prefix)]
        colours.update(zip(names, cycle(shades)))
    for axes, record in _panels(figure, races):
        own = table[table.experiment == record.job]
        bars = own.drop_duplicates("method").set_index("method")
        left = np.zeros(len(bars))
        for phase, colour in colours.items():
            seconds = own[own.phase == phase].set_index("method").seconds
            share = (
                (100 * seconds / own.groupby("method").seconds.sum()).reindex(bars.index).fillna(0)
            )
            if len(bars):
                axes.barh(
                    range(len(bars)), share, left=left, color=colour, label=phase, ec="w", lw=0.5
                )
            left += share.to_numpy(float)
        labels = [
            f"{style.method_label(str(name))}\n{power(bar.error)} in {digits(bar.total)} s"
            for name, bar in bars.iterrows()
        ]
        axes.set_yticks(range(len(bars)), labels, fontsize=7.5)
        axes.invert_yaxis()
        axes.grid(False)
        axes.set(title=record.job.replace("-", ", "), xlabel="share of the time (%)", xlim=(0, 100))
    _legend(figure, 4)
    return figure, table


def _scaling(records: list[Record]) -> tuple[Figure, pd.DataFrame]:
    figure, table = style.new_figure(1, 2), results_table(records).query("status == 'ok'")
    table = table.assign(megabytes=table.added_bytes.astype(float) / 1e6)
    panels = (("seconds", "setup and solve (s)"), ("megabytes", "peak memory added (MB)"))
    for axes, (column, label) in zip(figure.subplots(1, 2), panels, strict=True):
        for index, (domain, own) in enumerate(table[table[column] > 0].groupby("domain")):
            nodes, values = own.nodes.to_numpy(float), own[column].to_numpy(float)
            name = str(domain)
            if len(own) > 1:
                name += f", slope {np.polyfit(np.log(nodes), np.log(values), 1)[0]:.2f}"
            look = _look("d-rbf-pu") | {
                "marker": style.MARKERS[index],
                "linestyle": style.DASHES[index],
            }
            axes.loglog(nodes, values, label=name, **look)
            axes.loglog(nodes, values[0] * nodes / nodes[0], ":", color=style.GREY, linewidth=0.9)
            axes.legend()
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel="nodes", ylabel=label)
    kept = ["domain", "boundary", "nodes", "seconds", "setup_seconds", "solve_seconds", "megabytes"]
    return figure, table[kept]


def draw(records: list[Record], folder: Path) -> list[Picture]:
    """Write the figures that the records allow."""
    races = [record for name in PROBLEMS for record in records if record.job == name]
    scaling = [record for record in records if record.job.startswith("scaling")]
    made = {}
    with style.styled():
        if races:
            made["work-precision"] = _against_error(races, "seconds", "wall time (s)")
            made["memory"] = _against_error(races, "megabytes", "peak memory added (MB)")
            made["phases"] = _phases(races)
        if tasks := [record for name in TASKS for record in records if record.job == name]:
            made["tasks"] = _against_error(tasks, "seconds", "wall time (s)")
        if scaling:
            made["scaling"] = _scaling(scaling)
        for name, (figure, table) in made.items():
            style.save_figure(figure, table, folder, name)
    return [Picture(name, _CAPTIONS[name], 2 if name == "scaling" else 3) for name in made]
