"""`./run` and the workflow's lock, on file systems and platforms other than this one."""

import errno
import fcntl
import os
import platform
import runpy
import sys
from pathlib import Path

import pytest

from drbfpu.bench import scheduling


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The names of a copy of the script, which installs and starts nothing."""
    copy = tmp_path / "run"
    copy.write_bytes((Path(__file__).parents[2] / "run").read_bytes())
    names = runpy.run_path(str(copy))["main"].__globals__
    names["steps"] = steps = []
    names["prepare"] = lambda with_peers: steps.append("prepared")
    monkeypatch.setattr(os, "execvp", lambda *_: steps.append("started"))
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return names


def no_locks(*_):
    raise OSError(errno.ENOLCK, "No locks available")


def test_the_lock_is_one_that_nfs_grants(script, monkeypatch):
    def as_on_nfs(*arguments):
        fcntl.lockf(*arguments)
        script["steps"].append("locked")

    monkeypatch.setattr(fcntl, "flock", as_on_nfs)
    script["main"](["true"])
    assert script["steps"] == ["locked", "prepared", "started"]


def test_a_file_system_without_locks_stops_nothing(script, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(fcntl, "flock", no_locks)
    script["main"](["true"])
    assert script["steps"] == ["prepared", "started"]
    monkeypatch.setattr(scheduling, "LOCK", tmp_path / "lock")
    scheduling.lock_folder()
    assert "no locks" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("version", "system", "machine", "message"),
    [
        ((3, 10), "linux", "x86_64", "3.11 to 3.14"),
        ((3, 15), "linux", "x86_64", "3.11 to 3.14"),
        ((3, 14), "darwin", "x86_64", "3.11 to 3.13"),
        ((3, 14), "linux", "x86_64", "immutables"),
        ((3, 12), "linux", "aarch64", "pyamg"),
    ],
)
def test_what_cannot_be_installed_is_said_at_once(
    script, monkeypatch, version, system, machine, message
):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=message):
        patch.setenv("PATH", "")  # no compiler
        patch.setattr(platform, "machine", lambda: machine)
        patch.setattr(sys, "platform", system)
        patch.setattr(sys, "version_info", version)
        script["require_support"]()
