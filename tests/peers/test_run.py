"""The benchmark as a user runs it, at tiny sizes."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

from drbfpu.bench import compare
from drbfpu.bench.peers import competitors
from drbfpu.bench.peers.__main__ import main
from drbfpu.bench.peers.race import race
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import PeersSettings
from drbfpu.bench.peers.worker import Worker

pytest.importorskip("sympy")
CONFIG = Path(__file__).parents[2] / "config" / "peers.yaml"


def sweep(solvers=("auto",), **settings):
    return {"2d": {"seconds": 0.3, "start": 300, "solvers": list(solvers), "settings": [settings]}}


TINY = {
    "repeats": 2,
    "repeat_seconds": 600,
    "problems": ["square-mixed"],
    "tolerances": {"2d": [1e-2, 1e-8], "3d": [1e-1]},
    "competitors": {
        "d-rbf-pu": sweep(degree=[3, 4]),
        "scikit-fem": sweep(["superlu", "jacobi"], cell="quadrilateral", degree=3),
    },
    "matrices": {
        "2d": {
            "count": 1000,
            "method": {"degree": 4},
            "peer": {"kernel": "phs5", "degree": 4, "neighbours": 30},
            "solvers": ["superlu"],
        }
    },
}


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    jobs = ["square-mixed", "matrix-2d"]
    assert main(["run", *jobs, "--settings", json.dumps(TINY), "--out", str(folder)]) == 0
    return [folder / f"{job}.json" for job in jobs]


def test_report_agrees_with_its_runs(records, tmp_path):
    assert main(["report", *map(str, records), "--out", str(tmp_path)]) == 0
    results, claims = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("results", "claims"))
    required = "experiment method recipe domain boundary kernel degree weights nodes nonzeros error"
    assert {*required.split(), "stability", "setup_seconds", "solve_seconds", "status"} <= {
        *results
    }
    assert {"claim", "paper", "measured", "verdict"} <= {*claims}
    ours = results.query("experiment == 'square-mixed' and method == 'd-rbf-pu' and error <= 1e-2")
    assert ours.sort_values("seconds").repeats.iloc[0] == 2
    matrix = results.query("experiment == 'matrix-2d' and threads == 1").set_index("method")
    assert matrix.error["d-rbf-pu"] < 1e-2
    ratio = float(claims[claims.claim.str.startswith("lapack")].measured.item().split()[0])
    assert ratio == pytest.approx(matrix.seconds["d-rbf-pu"] / matrix.seconds["lapack"], rel=6e-3)
    assert not results.duplicated(["experiment", "case"]).any()
    assert compare.main(tmp_path, tmp_path) == 0
    page = (tmp_path / "index.html").read_text()
    assert "not reached" in page
    assert page.count("<figcaption>") == page.count("<img ") == 3
    links = set(re.findall(r'(?:src|href)="(?!#|data:)([^"]+)"', page))
    assert "figures/work-precision.png" in links
    assert [link for link in links if not (tmp_path / link).is_file()] == []


def test_damaged_records_and_mixed_machines_are_refused(records, tmp_path, capsys):
    other = Record.read(records[1])
    other.provenance["machine"] = "another"
    other.write(tmp_path / "other.json")
    (tmp_path / "cut.json").write_text(records[1].read_text()[:200])
    for name, message in (("other", "different machines"), ("cut", "cut.json is not a readable")):
        files = [str(records[0]), str(tmp_path / f"{name}.json")]
        assert main(["report", *files, "--out", str(tmp_path / "report")]) == 2
        assert message in capsys.readouterr().err
    assert not (tmp_path / "report").exists()


def test_a_missing_peer_is_skipped(monkeypatch):
    monkeypatch.setattr(competitors, "version", lambda name: None)
    settings = PeersSettings(
        **TINY | {"competitors": {"rbflab": sweep(["dense"], kernel="imq", shape=0.1)}}
    )
    with Worker(1, "poisson-disk") as worker:
        (run,) = race("square-mixed", settings, worker)
    assert (run.status, run.reason) == ("skipped", "rbflab is not installed.")


def test_a_run_over_its_limit_is_stopped_and_a_bug_is_raised():
    from drbfpu.bench.peers.trials import solve_trial

    slow = Run("rbf-fd", "square-mixed", 20_000, {"degree": 8}, "direct")
    with Worker(1, "halton") as worker:
        with pytest.raises(KeyError, match="nobody"):
            worker.time(solve_trial, Run("nobody", "square-mixed", 100))
        worker.time(solve_trial, slow, limit=1e-3)
    assert (slow.status, slow.times) == ("timed-out", [])


def test_a_job_depends_only_on_its_own_settings():
    section = yaml.safe_load(CONFIG.read_text())["peers"]
    before = PeersSettings(**section)
    section["competitors"]["scikit-fem"]["3d"]["seconds"] += 1
    after = PeersSettings(**section)
    assert all(PeersSettings(**after.of_job(job)).jobs() == [job] for job in after.jobs())
    changed = [job for job in after.jobs() if after.of_job(job) != before.of_job(job)]
    assert changed == ["ball-dirichlet", "ball-mixed"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problems": ["square-mixd"]}, "square-mixed"),
        ({"problems": ["square-mixed", "stl-sink"]}, "no tolerances for stl"),
        ({"competitors": {"d-rbf-pu": sweep(count=400)}}, "for stl only"),
        ({"competitors": {"ngsolve": sweep(["superlu"], degree=4)}}, "sparsecholesky"),
        ({"repeat": 3}, "repeat"),
        ({"competitors": {"scikit-fm": {}}}, "scikit-fem"),
        ({"competitors": {"d-rbf-pu": sweep(degre=4)}}, "'degree'"),
        ({"competitors": {"rbf-pu": sweep(weights="nearest")}}, "discontinuous"),
        ({"competitors": {"scikit-fem": sweep(["superlu"], degree=4)}}, "lacks 'cell'"),
        ({"competitors": {"scikit-fem": sweep(["pardso"], cell="triangle", degree=4)}}, "pardiso"),
        ({"scaling": {"2d": {"problem": "disk-mixed", "counts": [100, 500]}}}, "a tenth"),
    ],
)
def test_bad_settings_are_named_before_any_run(change, message, capsys):
    assert main(["run", "square-mixed", "--settings", json.dumps(TINY | change)]) == 2
    assert message in capsys.readouterr().err
