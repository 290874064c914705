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


_BEYOND, _UNSHOWN = "Beyond the paper", "Not shown in the paper"
CATALOGUE = dict(
    [
        _entry("fronts", _BEYOND, "Each method at its best", "time", "memory"),
        _entry("comparison", _BEYOND, "Five domains at equal stencils", "error", "stability"),
        _entry(
            "neumann", _BEYOND, "Ways to treat a Neumann boundary", "error", "eigenvalue", "heat"
        ),
        _entry("fig1", "Fig 1", "The 3D domains"),
        _entry("fig2", "Fig 2", "Nodes and covers in 2D"),
        _entry("fig3", "Fig 3", "The overlap constant"),
        _entry("fig4", "Fig 4", "Convergence by degree"),
        _entry("fig5", "Fig 5", "Stability by degree"),
        _entry("fig6", "Fig 6", "Uniform, nearest and hybrid weights"),
        _entry("table1", "Table 1", "Nonzeros by weight"),
        _entry("fig7", "Fig 7", "Error against RBF-FD, mixed boundary"),
        _entry("fig8", "Fig 8", "Stability against RBF-FD"),
        _entry("fig9", "Fig 9", "Error against RBF-FD, Dirichlet boundary"),
        _entry("fig10", "Fig 10", "Spectra"),
        _entry("fig11", "Fig 11", "The heat equation", "error", "failures"),
        _entry("fig12", "Fig 12", "Cost", "time", "interpreted", "work"),
        _entry("standard_pu", _UNSHOWN, "Against standard RBF-PU"),
        _entry("weights_stability", _UNSHOWN, "Stability by weight"),
        _entry("small_patches", _UNSHOWN, "Small patches"),
        _entry("wider_patches", _UNSHOWN, "Constant weights on wider patches"),
        _entry("other_stencils", _UNSHOWN, "Other stencils"),
        _entry("other_domains", _UNSHOWN, "Other domains"),
        _entry("consistency", _UNSHOWN, "Consistency orders"),
        _entry("smoothness", _UNSHOWN, "Rough solutions"),
        _entry("error_bound", _UNSHOWN, "Error over consistency"),
    ]
)


def entry(experiment: str) -> Entry:
    """The catalogue's entry, or a generic one for an experiment of the user's own."""
    return CATALOGUE.get(experiment) or Entry("Experiment", experiment, (experiment,))


def figure_names(config: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each experiment and problem file of a config, the NAMEs of figures/NAME.{png,pdf,csv}."""
    names = [*(config.get("experiments") or ()), *(config.get("problems") or ())]
    return {name: list(entry(name).figures) for name in names}
