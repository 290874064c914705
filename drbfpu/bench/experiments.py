"""From a config to the cases that it asks for."""

import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drbfpu.bench.cases import METHOD_FACTORS, PARTITION_METHODS, VARIANTS, Case, Request
from drbfpu.bench.config import Block, Config, Study, locate
from drbfpu.bench.gallery import DIMENSIONS, PAPER_NODE_KINDS
from drbfpu.bench.plugins import load_method
from drbfpu.errors import InputError, InputWarning, require_choice
from drbfpu.linalg.settings import Solver
from drbfpu.methods.settings import METHODS, WEIGHTS
from drbfpu.model.method import Method

if TYPE_CHECKING:
    from drbfpu.io.problem_file import ProblemFile

MAX_SPECTRUM_NODES = 6000

# So that a block can cross the methods, each ignores the factors that only the others have.
_IGNORED = {
    "d-rbf-pu": ("stencil_radius", "leibniz"),
    "rbf-pu": ("stencil_radius",),
    "rbf-fd": ("weights", "leaf", "leibniz"),
}
_IGNORED_BY_EXTRA = ("weights", "overlap", "stencil_radius", "neighbours", "leaf", "leibniz")


def requests(config: Config) -> list[Request]:
    """Every case of every selected experiment, once, in the order of the config."""
    extra = _extra_methods(config.extra_methods)
    found = []
    for name in config.selected:
        try:
            if name in config.problems:
                wanted = list(_study(name, config.problems[name]))
            else:
                wanted = [pair for block in config.definitions[name] for pair in _cross(block)]
            methods = {factors["method"] for factors, _ in wanted}
            if len(methods) > 1:
                wanted += [
                    ({**factors, "method": method}, measures)
                    for method in extra
                    if method not in methods
                    for factors, measures in wanted
                    if not factors.get("variant")
                ]
            merged: dict[Case, set[str]] = {}
            for factors, measures in wanted:
                merged.setdefault(_case(factors, extra), set()).update(measures)
        except InputError as error:
            raise InputError(f"In the experiment '{name}': {error}") from None
        found += [Request(name, case, tuple(sorted(merged[case]))) for case in merged]
    return found


def _extra_methods(files: list[str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for file in map(locate, files):
        name = Path(file).stem.lower().replace("_", "-")
        if name in (*METHODS, *named) or not re.fullmatch(r"[a-z][a-z0-9-]*", name):
            raise InputError(
                f"A method is named after its file, and '{name}' is taken or has characters other "
                f"than letters, digits and hyphens. Rename {file}."
            )
        load_method(file)
        named[name] = file
    return named


def _cross(block: Block) -> Iterator[tuple[dict[str, Any], list[str]]]:
    if "spectrum" in block.measure and max(block.count) > MAX_SPECTRUM_NODES:
        raise InputError(
            f"A spectrum is dense work, and {max(block.count)} nodes are too many. "
            f"Use at most {MAX_SPECTRUM_NODES}."
        )
    lists = block.model_dump(exclude={"measure"})
    for values in product(*lists.values()):
        factors = dict(zip(lists, values, strict=True))
        factors["dim"] = DIMENSIONS[factors["domain"]]
        factors["node_kind"] = factors["node_kind"] or PAPER_NODE_KINDS[factors["domain"]]
        if factors["equation"] != "heat":
            factors["time_order"] = None
        yield factors, block.measure


def _recipe(file: "ProblemFile", study: Study, asked: str | None) -> str:
    """Where nobody names one, `robust` if that can solve the problem: a study keeps its numbers."""
    if (named := asked or file.method.recipe) != "auto":
        return named
    from drbfpu.model.resolution import resolve

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        problem = file.problem(min(filter(None, study.counts), default=None))
    if asked is None and not problem.beyond_collocation:
        return "robust"
    return resolve(problem, file.method.but(recipe="auto")).recipe


def _study(name: str, study: Study) -> Iterator[tuple[dict[str, Any], list[str]]]:
    from drbfpu.io.problem_file import read_problem_file

    file = read_problem_file(path := locate(study.file))
    if file.domain is None and study.counts != [None]:
        raise InputError(f"{study.file} has no domain to put nodes in. Leave out `counts`.")
    recipes = [_recipe(file, study, asked) for asked in study.recipes]
    choices = product(recipes, study.methods, study.counts, study.seeds)
    for recipe, method, count, seed in choices:
        factors = {factor: getattr(file.method, factor) for factor in METHOD_FACTORS}
        factors["recipe"] = recipe
        if method != file.method.name:  # these are tuned to one method, and would handicap a rival
            factors.update(dict.fromkeys(("weights", "neighbours", "leaf")))
        factors.update(dict.fromkeys(("node_kind", "boundary", "equation", "time_order")))
        factors.update(method=method, domain=name, count=count, seed=seed, dim=file.dim)
        factors.update(solver=file.solver.name, tolerance=file.solver.tolerance)
        yield {**factors, "problem_file": path}, ["error", "timing"]


def _require_variant(factors: Mapping[str, Any]) -> None:
    if not (variant := factors.get("variant")):
        return
    plain = factors["recipe"] == "paper" and not (factors["neighbours"] or factors["overtesting"])
    if not plain or factors["method"] not in VARIANTS[variant]:
        raise InputError(
            f"The variant '{variant}' is for {' and '.join(VARIANTS[variant])} with the paper "
            "recipe, and takes neither `neighbours` nor `overtesting`. Give it a block of its own."
        )
    if variant == "interpreted" and factors["boundary"] != "dirichlet":
        raise InputError("The variant 'interpreted' has no Neumann rows. Use `dirichlet`.")


def _case(factors: Mapping[str, Any], extra: Mapping[str, str]) -> Case:
    """Check the combination and fill in the defaults, so that equal cases compare equal."""
    name = factors["method"]
    require_choice("method", name, [*METHODS, *extra])
    if name not in PARTITION_METHODS and factors["weights"] is not None:
        require_choice("weights", factors["weights"], WEIGHTS)
    ignored = _IGNORED.get(name, _IGNORED_BY_EXTRA)
    given = {factor: factors[factor] for factor in METHOD_FACTORS if factor not in ignored}
    custom = load_method(extra[name]) if name in extra else None
    method = Method(name=name, custom=custom, **given).resolved(factors["dim"]).as_options()
    _require_variant(factors)
    Solver(factors["solver"], factors["tolerance"])
    resolved = {f: None if f in ignored else method[f] for f in METHOD_FACTORS}
    if factors.get("problem_file"):
        # These defaults depend on the nodes, so the problem fills them in.
        resolved.update({f: None for f in ("kernel", "neighbours") if factors[f] is None})
    return Case(**{**factors, **resolved, "method_file": extra.get(name)})
