"""The parts and the requested accuracies."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml

from drbfpu import Surface
from drbfpu.bench.peers.competitors import installed
from drbfpu.bench.peers.parts import PARTS
from drbfpu.bench.peers.records import Run
from drbfpu.bench.peers.tasks import REFERENCE, TASKS
from drbfpu.formula.field import select

pytest.importorskip("sympy")


@pytest.mark.parametrize("name", PARTS)
def test_a_part_is_closed_and_holds_its_probes(name, tmp_path):
    task, path = TASKS[name], tmp_path / "part.stl"
    task.part.write(path)
    volume = np.linalg.det(task.part.triangles()).sum() / 6
    assert volume == pytest.approx(task.part.section.area * task.part.depth)
    assert Surface(path).contains(task.probes).all()
    assert len(task.truth) == len(task.probes) > 1000
    assert json.loads(REFERENCE.read_text())[name]["change"] < 6e-4


@pytest.mark.parametrize("name", ["corner", "peak", "well"])
def test_the_requests_are_the_published_problems(name):
    task = TASKS[f"adaptive-{name}"]
    file = yaml.safe_load((Path(__file__).parents[2] / "benchmarks" / f"{name}.yaml").read_text())
    theirs = file.get("exact") or file["boundary"][0]["dirichlet"]
    assert select(f"abs(({theirs}) - ({task.exact})) < 1e-12", task.probes, name="test").all()
    assert np.abs(task.truth).max() > 0.99  # the probes see the peak


@pytest.mark.parametrize(
    ("name", "task", "settings", "solver", "bound"),
    [
        ("d-rbf-pu-weak", "stl-bracket", {"count": 1500, "degree": 2}, "auto", 3e-2),
        ("d-rbf-pu-weak", "adaptive-corner", {}, "auto", 1e-2),
        ("ngsolve", "stl-bracket", {"degree": 3, "curve": 2}, "sparsecholesky", 5e-3),
        ("ngsolve", "adaptive-peak", {"degree": 4}, "sparsecholesky", 1e-2),
    ],
)
def test_a_task_is_solved_and_scored(name, task, settings, solver, bound):
    from drbfpu.bench.peers.trials import task_trial

    if not installed(name):
        pytest.skip(f"{name} is not installed")
    sample = task_trial(Run(name, task, 0, settings, solver), "", lambda: None, accuracy=1e-2)
    assert 0 < sample["error"] < bound
