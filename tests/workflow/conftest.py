"""One smoke run shared by all tests, and a copy of the source tree that they may edit."""

import csv
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@dataclass
class Workspace:
    """A working folder, and the source tree whose Snakefile is run in it."""

    tree: Path
    folder: Path
    config: dict

    def command(self, *arguments):
        self.folder.mkdir(exist_ok=True)
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.config))
        return [
            *(sys.executable, "-m", "snakemake", *arguments, "--cores", "8"),
            *("--snakefile", str(self.tree / "Snakefile"), "--directory", str(self.folder)),
            *("--configfile", str(self.folder / "config.yaml")),
        ]

    def run(self, *arguments, succeeds=True, **options):
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.tree,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        return done.stdout

    def pending(self, *targets):
        """The rules that would run, apart from those that do no work of their own."""
        rules = re.findall(r"^(?:local)?rule ([\w-]+):$", self.run(*targets, "--dry-run"), re.M)
        return set(rules) - {"all", "stamp", "compile", "figures"}

    @property
    def data(self):
        return self.folder / "data" / self.config["run"]

    @property
    def report(self):
        return self.folder / "reports" / self.config["run"]

    def table(self, name="results"):
        with (self.report / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def copy(self, folder):
        shutil.copytree(self.folder, folder)
        return Workspace(self.tree, folder, yaml.safe_load(yaml.safe_dump(self.config)))

    @contextmanager
    def edited(self, file, addition):
        assert self.tree != ROOT
        path = self.tree / file
        original = path.read_text()
        path.write_text(original + addition)
        try:
            yield
        finally:
            path.write_text(original)


@pytest.fixture(scope="session")
def tree(tmp_path_factory):
    copy = tmp_path_factory.mktemp("tree")
    for name in ("drbfpu", "workflow", "profiles", "config", "examples", "scripts"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "data").mkdir()
    for file in [ROOT / "Snakefile", *filter(Path.is_file, (ROOT / "data").iterdir())]:
        shutil.copy2(file, copy / file.relative_to(ROOT))
    return copy


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """The finished smoke run. Tests that change it use `again`."""
    config = yaml.safe_load((ROOT / "config/smoke.yaml").read_text())
    workspace = Workspace(ROOT, tmp_path_factory.mktemp("smoke"), config)
    workspace.output = workspace.run()
    return workspace


@pytest.fixture
def again(smoke, tmp_path):
    return smoke.copy(tmp_path / "again")


@pytest.fixture
def editable(again, tree):
    """The finished smoke run, now under a copy of the sources."""
    again.tree = tree
    return again


@pytest.fixture
def fresh(tmp_path):
    """Make an empty workspace for a config."""
    return lambda **config: Workspace(ROOT, tmp_path / "fresh", {"run": "test", **config})
