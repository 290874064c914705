"""What a change reruns, and what it leaves alone."""

import os
import shutil
import subprocess
import sys

import pytest

from drbfpu.bench.fingerprint import imported, source
from drbfpu.bench.plan import STAGES, Plan
from drbfpu.bench.staleness import NOT_NUMERICAL
from drbfpu.bench.tables import write_tables
from drbfpu.errors import InputError
from drbfpu.io.hdf5 import read_hdf5, write_hdf5

EDIT = "\nEDITED = True\n"
PAGE = {"tables", "claims", "report"}


def test_numerical_code_reruns_every_target_even_without_snakemakes_records(editable):
    shutil.rmtree(editable.folder / ".snakemake")
    with editable.edited("drbfpu/local/basis.py", EDIT):
        assert editable.pending() >= {"assemble", "solve", "stability", "spectrum", "timing", *PAGE}
        assert editable.pending("heat") >= {"assemble", "solve", "heat"}
        for target in ("figures", "claims", "report"):
            assert editable.pending(target) >= {"assemble", "solve"}


def test_code_of_one_stage_reruns_that_stage_and_its_matrices(editable):
    with editable.edited("drbfpu/linalg/spectrum.py", EDIT):
        assert editable.pending() & set(STAGES) == {"assemble", "spectrum"}


def test_plotting_reruns_only_figures_and_page(editable):
    with editable.edited("drbfpu/bench/report/style.py", EDIT):
        figures = {*editable.config["experiments"], *editable.config["problems"]}
        assert editable.pending() == {*figures, "claims", "report"}


def test_comments_dates_and_the_command_line_rerun_nothing(editable):
    with (
        editable.edited("drbfpu/local/basis.py", "\n# A remark.\n"),
        editable.edited("drbfpu/bench/report/style.py", ""),
        editable.edited("drbfpu/cli.py", EDIT),
    ):
        os.utime(editable.tree / "Snakefile")
        assert editable.pending() == set()


def test_new_size_method_and_factor_run_only_the_new_cases(again):
    before = {file: file.stat().st_mtime_ns for file in again.data.glob("*/*.h5")}
    old_rows = again.table()
    block = {"domain": "square"}
    again.config["definitions"]["comparison"] += [
        {**block, "count": [300, 350]},
        {**block, "overlap": 1.2},
        {**block, "method": "rbf-fd", "count": 350},
    ]
    again.run("tables", "comparison")
    assert {file: file.stat().st_mtime_ns for file in before} == before
    new_files = set(again.data.glob("solve/*.h5")) - set(before)
    solved = {case for file in new_files for case in read_hdf5(file, "solve")}
    new_rows = [row for row in again.table() if row not in old_rows]
    assert len(new_rows) == 3 and solved == {row["case"] for row in new_rows}

    del again.config["definitions"]["comparison"][-3:]
    assert again.pending() == {"comparison", *PAGE}


def test_a_changed_timing_setting_reruns_only_timing(again):
    again.config["timing"]["repeats"] += 1
    assert again.pending() & set(STAGES) == {"timing"}


def test_timings_of_two_machines_are_refused(again):
    plan = Plan.load(again.data)
    case = next(r.case for r in plan.requests if "timing" in r.measures)
    path = plan.home(case, "timing").path("timing")
    records = read_hdf5(path, "timing")
    records[case.key]["machine"] = "Another processor"
    write_hdf5(path, "timing", records)
    with pytest.raises(InputError, match=r"Another processor.*--forcerun timing"):
        write_tables(plan, again.config["experiments"], again.report)


def test_a_job_whose_code_changed_during_the_run_leaves_no_result(editable):
    plan = Plan.load(editable.data)
    batch = plan.batches[0]
    batch.path("nodes").unlink()
    command = [sys.executable, "-m", "drbfpu.bench.job", "nodes", editable.data, batch.name]
    with editable.edited("drbfpu/geometry/sequences.py", EDIT):
        done = subprocess.run(command, cwd=editable.tree, capture_output=True, text=True)
    assert done.returncode == 1 and "changed during the run" in done.stderr
    assert not batch.path("nodes").exists()


def test_fingerprints_reach_all_numerical_code():
    """A module loaded by name, not by an import statement, would escape them."""
    reached = imported((f"drbfpu.bench.stages.{stage}" for stage in STAGES), NOT_NUMERICAL)
    assert reached >= {"drbfpu.local.patch", "drbfpu.formula.parser", "drbfpu.geometry.sequences"}
    assert not [name for name in reached if "report" in name or ".io." in name]
    assert not [name for name in reached if "import_module" in source(name).read_text()]
