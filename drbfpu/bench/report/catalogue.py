"""The experiments that the report knows: their headings and the figures that they make.

The Snakefile imports this module while it parses, so it imports nothing heavy.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Entry:
    """A section of the report."""

    label: str
    title: str
    figures: tuple[str, ...]


def _entry(name: str, label: str, title: str, *parts: str) -> tuple[str, Entry]:
    return name, Entry(label, title, tuple(f"{name}-{part}" for part in parts) or (name,))


CATALOGUE = dict(
    [
        _entry(
            "comparison",
            "Comparison",
            "Three methods on five domains",
            *("error", "sparsity", "stability", "cost"),
        ),
        _entry("fig1", "Fig 1", "The 3D domains and their nodes"),
        _entry("fig2", "Fig 2", "Nodes and covers in 2D"),
        _entry("fig3", "Fig 3", "The overlap constant"),
        _entry("fig4", "Fig 4", "Convergence by polynomial degree"),
        _entry("fig5", "Fig 5", "Stability by polynomial degree"),
        _entry("fig6", "Fig 6", "Uniform, nearest and hybrid weights"),
        _entry("table1", "Table 1", "Nonzeros by weight"),
        _entry("fig7", "Fig 7", "Error against RBF-FD, mixed boundary"),
        _entry("fig8", "Fig 8", "Stability against RBF-FD"),
        _entry("fig9", "Fig 9", "Error against RBF-FD, Dirichlet boundary"),
        _entry("fig10", "Fig 10", "Spectra of the discrete Laplacian"),
        _entry("fig11", "Fig 11", "The heat equation", "error", "failures"),
        _entry("fig12", "Fig 12", "Cost against RBF-FD", "time", "work"),
        _entry("standard_pu", "Not shown in the paper", "D-RBF-PU against standard RBF-PU"),
        _entry("weights_stability", "Not shown in the paper", "Stability with constant weights"),
        _entry("consistency", "Not shown in the paper", "Consistency orders"),
        _entry("error_bound", "Not shown in the paper", "The error bound"),
        _entry(
            "neumann",
            "Beyond the paper",
            "Neumann boundaries: one row, ghost nodes or overtesting",
            *("error", "stability", "eigenvalue", "cost"),
        ),
    ]
)


def entry(experiment: str) -> Entry:
    """The catalogue's entry, or a generic one for an experiment of the user's own."""
    return CATALOGUE.get(experiment) or Entry("Experiment", experiment, (experiment,))


def figure_names(config: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each experiment and problem file of a config, the NAMEs of figures/NAME.{png,pdf,csv}."""
    names = [*(config.get("experiments") or ()), *(config.get("problems") or ())]
    return {name: list(entry(name).figures) for name in names}
