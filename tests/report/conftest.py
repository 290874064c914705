"""Tables with known laws: each quantity is an exact power of the node count, with seeded noise."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from drbfpu.bench.report.paper.results import read_results

DIMENSIONS = {"square": 2, "disk": 2, "star": 2, "ball": 3, "bumpy-ball": 3}


def make_cases(experiment, *, rate=3.0, scale=1.0, pace=1.0, noise=0.0, jitter=0.01, **factors):
    """Cases with error scale * N^(-rate/d) and setup time pace * N / 1e4."""
    defaults = {"method": "d-rbf-pu", "recipe": "paper", "domain": "star", "boundary": "mixed"}
    defaults |= {"equation": "poisson", "kernel": "phs6", "degree": 4, "seed": 0}
    defaults |= {"count": [1000, 4000, 16000], "status": "ok", "machine": "one", "busy": False}
    defaults["repeats"] = 3
    lists = {k: v if isinstance(v, list) else [v] for k, v in (defaults | factors).items()}
    random = np.random.default_rng(0)
    rows = []
    for values in product(*lists.values()):
        case = dict(zip(lists, values, strict=True))
        count, dim = case["count"], DIMENSIONS.get(case["domain"], 2)
        row = {"experiment": experiment, "case": "_".join(map(str, values)), "dim": dim}
        if case["status"] == "ok":
            error = scale * count ** (-rate / dim) * np.exp(noise * random.standard_normal())
            row |= {"error": error, "nonzeros": 50 * count, "stability": 2.0, "reference": "exact"}
            row |= {"setup_seconds": pace * count / 1e4, "solve_seconds": pace * count / 1e5}
            for phase in ("setup", "solve"):
                samples = row[f"{phase}_seconds"] * np.exp(jitter * np.array([0, 1, -1]))
                row[f"{phase}_sample_seconds"] = " ".join(map(str, samples[: case["repeats"]]))
        rows.append({**row, "nodes": count, **case})
    return rows


@pytest.fixture
def cases():
    return make_cases


@pytest.fixture
def run_folder(tmp_path):
    """Write cases as a run's tables, and return the folder."""

    def write(rows, **config):
        pd.DataFrame(rows).to_csv(tmp_path / "results.csv", index=False)
        provenance = {"run": "test", "commit": "abc123", "config": config}
        (tmp_path / "provenance.json").write_text(json.dumps(provenance))
        return tmp_path

    return write


@pytest.fixture
def results(run_folder):
    return lambda rows: read_results(run_folder(rows))
