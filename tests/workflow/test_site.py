"""What Snakemake makes of a config's text and of a site's resources, seen in dry runs."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CONFIG = """run: test
experiments: [One]
definitions:
  One: {domain: disk, count: 400, measure: [error, timing]}
"""


@pytest.fixture
def dry_run(tmp_path):
    def run(config, *options):
        (tmp_path / "c.yaml").write_text(config)
        command = [sys.executable, "-m", "snakemake", "--dry-run", "--cores", "8", *options]
        command += ["--directory", tmp_path, "--configfile", tmp_path / "c.yaml"]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        return done.stdout + done.stderr

    return run


def job(output, rule):
    return re.search(rf"(?ms)^(?:local)?rule {rule}:.*?resources:.*?$", output)[0]


def test_a_key_given_twice_is_refused(dry_run):
    assert "line 5: The key 'run' is given twice" in dry_run(CONFIG + "run: other")


def test_a_leading_zero_is_not_octal(dry_run):
    # As an octal number this is 4 million, which is allowed.
    assert "less than or equal" in dry_run(CONFIG.replace("400", "020000000"))


@pytest.mark.parametrize("where", ["command line", "profile"])
def test_a_sites_default_resources_join_ours(dry_run, tmp_path, where):
    options = ["--default-resources", "slurm_account=lab", "slurm_extra='--mail-type=END'"]
    if where == "profile":
        (tmp_path / "config.yaml").write_text(
            "default-resources: {slurm_account: lab, slurm_extra: --mail-type=END}"
        )
        options = ["--profile", tmp_path]
    output = dry_run(CONFIG, *options, "--resources", "slots=3")
    assert {"slurm_account=lab", "slots=1"} <= set(re.split(r",? ", job(output, "solve")))
    timing = job(output, "timing")
    assert "slots=3" in timing and "--mail-type=END --exclusive" in timing


def test_the_peers_ask_for_their_threads(dry_run):
    output = dry_run("run: test\npeers: {threads: 3, startup: 500}")
    assert "threads: 3" in job(output, "peers_timing")
