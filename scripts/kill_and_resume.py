"""Kill a run at seeded random moments, resume it, and compare it with an undisturbed run.

Each trial starts in an empty folder. Odd trials kill Snakemake with all its jobs; even ones kill
Snakemake alone, so that its jobs write on beside the resumed run. Exit status 1 if a trial fails.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from same_numbers import differences

ROOT = Path(__file__).resolve().parents[1]
LONGEST_DELAY = 1.5  # seconds; about the length of a small job


def start(folder: Path, config: Path) -> subprocess.Popen[bytes]:
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "--cores", "8", "--directory", str(folder)]
    with (folder / "snakemake.log").open("ab") as log:
        return subprocess.Popen(
            [*command, "--configfile", str(config)],
            cwd=ROOT,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def jobs_started(folder: Path) -> int:
    return sum(1 for _ in folder.glob("data/*/logs/**/*.log"))


def kill(folder: Path, config: Path, jobs: int, delay: float, with_jobs: bool) -> int:
    """Kill a new run `delay` seconds after its job number `jobs` starts; return its group's id.

    Counting jobs spreads the moments over the whole run, however loaded the machine is.
    """
    run = start(folder, config)
    while run.poll() is None and jobs_started(folder) < jobs:
        time.sleep(0.02)
    with suppress(subprocess.TimeoutExpired):
        if run.wait(delay):
            raise RuntimeError(f"The run failed by itself: see {folder / 'snakemake.log'}")
        shutil.rmtree(folder)  # it finished first, which tests nothing
        return kill(folder, config, jobs, delay / 3, with_jobs)
    (os.killpg if with_jobs else os.kill)(run.pid, signal.SIGKILL)
    run.wait()
    return run.pid


def report_of(folder: Path) -> Path:
    return next(folder.glob("reports/*"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="trials to run at the same time")
    parser.add_argument("--configfile", type=Path, default=ROOT / "config/smoke.yaml")
    options = parser.parse_args()
    config = options.configfile.resolve()
    scratch = Path(tempfile.mkdtemp(prefix="drbfpu-kills-"))
    undisturbed = scratch / "undisturbed"
    if start(undisturbed, config).wait():
        sys.exit(f"The undisturbed run failed: see {undisturbed / 'snakemake.log'}")
    total = jobs_started(undisturbed)

    def trial(number: int) -> bool:
        # One moment from each equal share of the jobs.
        chance = random.Random(f"{options.seed}/{number}")
        jobs = int((number - chance.random()) / options.kills * (total + 1))
        delay = chance.uniform(0, LONGEST_DELAY)
        folder = scratch / f"trial-{number}"
        group = kill(folder, config, jobs, delay, with_jobs=number % 2 == 1)
        if start(folder, config).wait():
            faults = [f"the resumed run failed: see {folder / 'snakemake.log'}"]
        else:
            faults = differences(report_of(undisturbed), report_of(folder))
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)
        outcome = "; ".join(faults[:3]) or "same numbers"
        print(f"kill {number}, {delay:.2f} s after job {jobs} of {total}: {outcome}", flush=True)
        return not faults

    with ThreadPoolExecutor(options.jobs) as pool:
        passed = sum(pool.map(trial, range(1, options.kills + 1)))
    print(f"{passed} of {options.kills} resumed runs match the undisturbed one.")
    if passed < options.kills:
        print(f"The runs are kept in {scratch}.")
        return 1
    shutil.rmtree(scratch)
    return 0


if __name__ == "__main__":
    sys.exit(main())
