"""The verification run, on problems whose answers are known by hand."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from drbfpu.bench import compare
from drbfpu.bench.config import checked
from drbfpu.bench.verification.measure import measure
from drbfpu.bench.verification.page import write_report
from drbfpu.bench.verification.records import Outcome, Record
from drbfpu.bench.verification.scoring import faults
from drbfpu.bench.verification.settings import Benchmark, VerificationSettings
from drbfpu.errors import InputError
from drbfpu.io.document import read_data
from drbfpu.io.problem_file import read_problem_file

ROOT = Path(__file__).parents[2]
# u = 10 x, so 20 flows in at x = 1.
WALL = """\
domain: square
nodes: {count: 300}
operator: -2*laplacian(u)
boundary: [{where: x == 0, dirichlet: 0}, {where: x == 1, dirichlet: 10}, {flux: 0}]
"""
POINT = {"at": [0.3, 0.4], "reference": 3, "published": "3.00", "allowed": 0.1}


@pytest.fixture
def wall(tmp_path):
    (tmp_path / "wall.yaml").write_text(WALL)
    return {
        **{"file": str(tmp_path / "wall.yaml"), "title": "A <wall>", "source": "Fourier"},
        **{"within": 1e-4, "range": 10, "references": "by hand"},
        "values": [POINT, {"flow": 2, "reference": 20}],
    }


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_run_is_published_and_goes_stale_with_its_problem(wall, tmp_path):
    config = {"run": "verification", "verification": {"benchmarks": {"wall": wall}}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(config))
    other = tmp_path / "reports/reference/peers/index.html"
    other.parent.mkdir(parents=True)
    other.write_text("kept")

    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "8"]
        command += ["--snakefile", str(ROOT / "Snakefile"), "--configfile", "config.yaml"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    snakemake("reference")
    report = tmp_path / "reports/reference/verification"
    results = rows(report / "results.csv")
    assert [row["method"] for row in results] == ["d-rbf-pu", "rbf-pu", "rbf-fd"]
    assert all(row["verdict"] == "met" and float(row["seconds"]) > 0 for row in results)
    page = (report / "index.html").read_text()
    assert "A &lt;wall&gt;" in page and ">3.00<" in page
    links = set(re.findall(r'(?:src|href)="(?!#|data:)([^"]+)"', page))
    assert "figures/wall.png" in links
    assert [link for link in links if not (report / link).is_file()] == []
    assert other.read_text() == "kept"
    assert compare.main(report, report) == 0
    (tmp_path / "wall.yaml").write_text(WALL.replace("300", "400"))
    pending = snakemake("--dry-run")
    assert "verification_solve" in pending
    assert re.findall(r"name=([\w-]+), fingerprint", pending) == ["benchmark-wall"]


def test_wrong_answers_and_failures_are_shown(wall, tmp_path):
    (tmp_path / "bad.yaml").write_text(WALL + "source: log(x - 2)\n")
    benchmarks = {
        "off": wall | {"exact": {"u": "10*x + 0.5*y"}, "values": [{"flow": 2, "reference": 25}]},
        "bad": wall | {"file": str(tmp_path / "bad.yaml")},
        "slow": wall,
    }
    paths = [tmp_path / f"{name}.json" for name in benchmarks]
    for path in paths:
        seconds = 1e-4 if path.stem == "slow" else 600
        settings = VerificationSettings(methods=["rbf-fd"], seconds=seconds, benchmarks=benchmarks)
        measure(settings, path.stem, path)
    (off,) = Record.read(paths[0]).outcomes
    assert off.errors == pytest.approx({"u": 0.05, "flows": 0.2}, rel=1e-4)
    write_report(paths, tmp_path / "report")
    results = rows(tmp_path / "report/results.csv")
    assert [row["status"] for row in results] == ["ok", "failed", "timed-out"]
    assert {row["verdict"] for row in results + rows(tmp_path / "report/claims.csv")} == {"missed"}
    summary = (tmp_path / "report/summary.md").read_text()
    assert "RBF-FD meets 0" in summary and "log(x - 2)" in summary


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({}, None),
        ({"errors": {"u": 5e-5, "flows": 2e-4}}, "of flows"),
        ({"errors": {"u": 5e-5, "flows": float("nan")}}, "of flows"),
        ({"values": [3.11, 20]}, "from 3.00"),
        ({"estimate": 2e-5}, "twice the estimate"),
    ],
)
def test_each_rule_can_fail_alone(wall, change, fault):
    good = {"errors": {"u": 5e-5}, "values": [3.09, 20], "estimate": 3e-5, "estimated": ["u"]}
    found = faults(Outcome(method="rbf-fd", **good | change), Benchmark(**wall))
    assert [fault in text for text in found] == [True] * bool(fault)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"withn": 1}, "within"),
        ({"values": []}, "Nothing is known"),
        ({"range": None}, "Give 'range'"),
        ({"values": [POINT | {"flow": 1}]}, "exactly one"),
        ({"exact": {"u": "sinn(x)"}}, "sinn"),
    ],
)
def test_mistakes_are_named_with_their_place(wall, change, message):
    with pytest.raises(InputError, match=f"verification.benchmarks.wall.*{message}"):
        checked(VerificationSettings, {"benchmarks": {"wall": wall | change}}, "verification")


def test_every_shipped_problem_is_in_the_run_and_reads():
    section = read_data(ROOT / "config/verification.yaml")["verification"]
    files = {ROOT / b.file for b in checked(VerificationSettings, section).benchmarks.values()}
    assert files == set((ROOT / "benchmarks").iterdir())
    assert all(read_problem_file(file).method.recipe == "auto" for file in files)
