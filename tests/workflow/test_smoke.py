"""The smoke run, end to end."""

import json
import re
import shutil

import h5py
import pytest

from drbfpu import generate_nodes, named_domain
from drbfpu.bench.gallery import DIMENSIONS, model_problem
from drbfpu.bench.plan import STAGES
from drbfpu.cli import main
from drbfpu.methods.settings import METHODS
from drbfpu.model.method import Method


def test_every_rule_method_and_domain_is_used(smoke):
    finished = set(re.findall(r"Finished jobid: \d+ \(Rule: ([\w-]+)\)", smoke.output))
    assert finished >= {*STAGES, "tables", "claims", "report", *smoke.config["experiments"]}
    solved = {(row["method"], row["domain"]) for row in smoke.table() if row["error"]}
    assert solved >= {(method, domain) for method in METHODS for domain in DIMENSIONS}
    assert "finest run" in (smoke.report / "index.html").read_text()
    assert not list(smoke.data.glob("matrices/*"))


@pytest.mark.filterwarnings("ignore:The error may be")
def test_rows_are_what_the_library_gives(smoke):
    rows = [r for r in smoke.table() if r["experiment"] == "comparison" and r["domain"] == "star"]
    assert len(rows) >= 3
    for row in rows:
        nodes = generate_nodes(named_domain("star"), count=int(row["count"]), kind="paper")
        method = Method(row["method"], "paper", row["kernel"], int(row["degree"]))
        solution = model_problem(nodes, "star", "mixed", "poisson").solve(method)
        assert float(row["error"]) == pytest.approx(solution.error, rel=1e-6)
        assert (int(row["nodes"]), int(row["nonzeros"])) == (len(nodes), solution.system.matrix.nnz)


def test_timings_are_medians_of_their_samples(smoke):
    timed = [r for r in smoke.table() if r["setup_seconds"] and r["experiment"] == "comparison"]
    assert {row["method"] for row in timed} == set(METHODS)
    samples = {}
    for path in smoke.data.glob("timing/*.h5"):
        with h5py.File(path) as file:
            assert json.loads(file.attrs["provenance"])["threads"] == 1
            samples |= {case: file[case]["setup_samples"][()] for case in file}
    for row in timed:
        low, high = sorted(samples[row["case"]])
        assert float(row["setup_seconds"]) == pytest.approx((low + high) / 2)
        assert float(row["setup_spread"]) == pytest.approx(high - low)


def test_timing_jobs_overlap_no_other_job(smoke):
    """The scheduler logs a job before it starts it, and again after it has ended."""
    events = r"^(?:local)?rule ([\w-]+):$|^Finished jobid: \d+ \(Rule: ([\w-]+)\)"
    running, most, timings = [], 0, 0
    for started, finished in re.findall(events, smoke.output, re.M):
        if started:
            running.append(started)
            assert "timing" not in running or running == ["timing"]
            most, timings = max(most, len(running)), timings + (started == "timing")
        else:
            running.remove(finished)
    assert timings and most > 1


def test_repeating_the_command_does_nothing(smoke):
    assert "Nothing to be done" in smoke.run()


def test_compare_passes_a_run_against_itself_and_fails_a_worse_error(smoke, tmp_path):
    assert main(["compare", str(smoke.report), str(smoke.report)]) == 0
    worse = shutil.copytree(smoke.report, tmp_path / "worse")
    error = smoke.table()[0]["error"]
    text = (worse / "results.csv").read_text()
    (worse / "results.csv").write_text(text.replace(error, str(10 * float(error))))
    assert main(["compare", str(smoke.report), str(worse)]) == 1


def test_reference_takes_the_paper_run_only(again):
    assert "config/paper.yaml" in again.run("reference", succeeds=False)
    again.data.rename(again.data.with_name("paper"))
    again.config.update(run="paper", experiments=["fig2"], problems={})
    again.run("reference")
    for name in ("results.csv", "figures/fig2.png"):
        published = again.folder / "reports/reference" / name
        assert published.read_bytes() == (again.report / name).read_bytes()
    again.config["experiments"].append("fig10")
    assert again.pending("reference") >= {"fig10", "tables", "report", "reference"}


def test_snakemakes_own_report(again):
    again.run("--report", "snakemake.html")
    assert "comparison-error.png" in (again.folder / "snakemake.html").read_text()
