"""What quantities and factors are called in figures, tables and sentences."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from drbfpu.bench.gallery import SPARSE_RIM
from drbfpu.bench.report.style import method_label

QUANTITIES = {
    "error": "relative error",
    "absolute_error": "absolute error",
    "consistency_interior": "interior consistency error",
    "consistency_boundary": "boundary consistency error",
    "stability": "stability constant",
    "rightmost_eigenvalue": "largest real part of an eigenvalue",
    "amplification": "error ÷ consistency error",
    "nodes": "nodes N",
    "overlap": "overlap constant C_c",
    "patches": "number of patches",
    "nonzeros": "number of nonzeros",
    "nonzeros_percent": "nonzeros (%)",
    "row_nonzeros": "nonzeros per node",
    "share_of_paper": "nonzeros ÷ the paper's",
    "iterations": "number of GMRES iterations",
    "local_systems": "number of local systems",
    "solves_a_patch": "local solves for each patch",
    "nodes_a_patch": "nodes for each patch",
    "flops": "operation count of setup",
    "local_seconds": "time in local solves",
    "setup_seconds": "setup time",
    "solve_seconds": "solve time",
    "total_seconds": "total time",
    "solve_share": "solve's share of the total time",
    "failed": "cases that failed",
    "rank_lost": "cases with a singular local system",
    "blown_up": "cases that blew up",
    "inaccurate": "cases that failed or are off by over 10 %",
}
_FACTORS: dict[str, Callable[[Any], str]] = {
    "method": method_label,
    "kernel": str.upper,
    "recipe": "{} recipe".format,
    "boundary": {"dirichlet": "Dirichlet", "neumann": "Neumann", "mixed": "mixed"}.__getitem__,
    "equation": {
        **{"poisson": "Poisson", "heat": "heat"},
        **{"poisson-r3": "u = r³", "poisson-r5": "u = r⁵"},
    }.__getitem__,
    "variant": lambda name: name.replace("-", " "),
    "node_kind": lambda kind: "sparser rim" if kind == SPARSE_RIM else f"{kind} nodes",
    "dim": "{:g}D".format,
    "count": "N = {:,.0f}".format,
    "seed": "node set {:g}".format,
    "degree": "P{:g}".format,
    "overlap": "C_c = {:g}".format,
    "stencil_radius": "δ = {:g} ρ".format,
    "neighbours": "{:g} neighbours".format,
    "leaf": "leaf {:g}".format,
    "overtesting": "M/N = {:g}".format,
    "time_order": "BDF{:g}".format,
    "tolerance": "tolerance {:g}".format,
}


def describe(factors: Mapping[str, Any]) -> str:
    """Factors in words, as in "star, RBF-FD, P4". Those that do not apply are left out."""
    words = []
    for name, value in factors.items():
        values = value if isinstance(value, list) else [value]
        word = _FACTORS.get(name, str)
        words.append(" or ".join(word(v) for v in values if v != "" and not pd.isna(v)))
    return ", ".join(filter(None, words))


def axis_label(quantity: str) -> str:
    """A quantity with its unit."""
    return QUANTITIES[quantity] + (" (s)" if quantity.endswith("_seconds") else "")


def listing(words: list[str]) -> str:
    """Words joined as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
