"""Kills, full disks, damage, bugs and second runs."""

import os
import signal
import subprocess
import sys
import time

import psutil
import yaml

from drbfpu.bench.load import LoadMeter

TINY = {
    "experiments": ["tiny"],
    "definitions": {"tiny": [{"domain": "disk", "count": 200, "kernel": "phs5", "degree": 2}]},
}


def numbers(workspace):
    return [(row["case"], row["nonzeros"], row["error"]) for row in workspace.table()]


def test_killed_runs_resume_to_the_same_numbers(smoke, tmp_path):
    config = tmp_path / "tiny.yaml"
    config.write_text(yaml.safe_dump({"run": "tiny", **TINY}))
    script = smoke.tree / "scripts/kill_and_resume.py"
    done = subprocess.run(
        [sys.executable, script, "--kills", "2", "--jobs", "2", "--configfile", config],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "2 of 2 resumed runs match" in done.stdout, done


def test_killed_job_full_disk_damage_and_second_run(again, smoke):
    """One run meets each fault in turn, and still ends with the undisturbed numbers."""
    damaged = max(again.data.glob("solve/*.h5"), key=os.path.getsize)
    damaged.write_bytes(damaged.read_bytes()[:-500])
    output = again.run("tables", "--forcerun", "tables", succeeds=False)
    assert f"{damaged.name} is damaged" in output and "Delete it" in output
    damaged.unlink()

    # The limit on a file's size stands in for a full disk. Only the matrices exceed it.
    limited = ["bash", "-c", 'ulimit -f 1000; exec "$@"', "-", *again.command()]
    done = subprocess.run(limited, cwd=again.tree, capture_output=True, text=True)
    assert done.returncode and "File too large" in done.stderr
    assert not list(again.data.glob("matrices/*"))

    # The kernel ends a job that takes too much memory with SIGKILL.
    first = subprocess.Popen(again.command(), cwd=again.tree, stderr=subprocess.DEVNULL)
    job = wait_for_job(first, "assemble")
    job.suspend()
    try:
        assert "Another run is at work" in again.run(succeeds=False)
        assert first.poll() is None
    finally:
        job.send_signal(signal.SIGKILL)
    assert first.wait() != 0

    again.run("tables")
    assert numbers(again) == numbers(smoke)


def wait_for_job(run, stage):
    while run.poll() is None:
        for child in psutil.Process(run.pid).children(recursive=True):
            try:
                if child.cmdline()[2:4] == ["drbfpu.bench.job", stage]:
                    return child
            except psutil.Error:
                continue
        time.sleep(0.02)
    raise AssertionError(f"The run ended without a {stage} job.")


def test_a_loaded_machine_is_flagged():
    spin = [sys.executable, "-c", "print(flush=True)\nwhile True: pass"]
    count = os.cpu_count() // 4 + 2
    others = [subprocess.Popen(spin, stdout=subprocess.PIPE) for _ in range(count)]
    try:
        for other in others:
            other.stdout.readline()
        with LoadMeter() as meter:
            time.sleep(0.5)
    finally:
        for other in others:
            other.kill()
            other.communicate()
    assert meter.busy


def test_own_work_is_not_load(monkeypatch):
    idle = psutil.cpu_times()._replace(nice=0, system=0, user=0)
    monkeypatch.setattr(psutil, "cpu_times", lambda: idle._replace(user=time.process_time()))
    with LoadMeter() as meter:
        sum(range(10_000_000))
    assert meter.wall > 0 and not meter.busy
