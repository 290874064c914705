"""The checked config, the plan, and what all rules share."""

import os
import sys
from pathlib import Path

from snakemake.utils import update_config

from drbfpu.bench.batching import make_plan, sweep
from drbfpu.bench.config import check_config
from drbfpu.bench.fingerprint import fingerprint
from drbfpu.bench.plan import Plan
from drbfpu.bench.scheduling import lock_folder, register_caps, register_defaults, sole_use
from drbfpu.errors import InputError
from drbfpu.io.atomic import PARTIAL_PREFIX
from drbfpu.io.document import read_data

ROOT = Path(str(workflow.basedir))


def strict_config():
    """The config, read again: Snakemake's reader takes a key twice, and 0400 for 256."""
    merged = {}
    for file in workflow.configfiles:
        update_config(merged, read_data(Path(file)))
    update_config(merged, workflow.config_settings.config)
    return merged


try:
    SETTINGS = check_config(strict_config())
    RUN = SETTINGS.run
    DATA = f"data/{RUN}"
    REPORTS = f"reports/{RUN}"
    if not SETTINGS.selected:
        PLAN = None
    elif workflow.is_main_process:
        # Snakemake tells its targets only after this file is read. They affect batching alone.
        PLAN = make_plan(SETTINGS, Path(DATA), first=sys.argv[1:])
    else:  # a cluster job parses this file again, and must see the same batches
        PLAN = Plan.load(Path(DATA))
except InputError as error:
    raise WorkflowError(str(error)) from None

KEPT = []  # files wanted besides the report, which Snakemake would not miss otherwise
TEMPLATES = sorted(ROOT.glob("drbfpu/bench/report/templates/*"))
REPORT_FILES = [
    *(f"{REPORTS}/{name}" for name in ("index.html", "summary.md", "provenance.json")),
    *(f"{REPORTS}/{name}.csv" for name in ("results", "claims")),
    directory(f"{REPORTS}/figures"),
]

# Through the environment and not the command, so that a new path alone reruns nothing.
os.environ["DRBFPU_PYTHON"] = sys.executable
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
PYTHON = '"$DRBFPU_PYTHON"'

register_caps(workflow)
register_defaults(workflow)


resource_scopes:
    slots="local",


onstart:
    try:
        lock_folder()
    except InputError as error:
        raise WorkflowError(str(error)) from None
    if PLAN:
        PLAN.save()
        sweep(PLAN)
    for leftover in Path(REPORTS).rglob(f"{PARTIAL_PREFIX}*"):
        leftover.unlink(missing_ok=True)


def alone():
    """The resources of a job that is timed."""
    return sole_use(workflow)


def job(*arguments):
    """The shell command of a rule. Names in a config are checked to be safe in a shell."""
    return f"{PYTHON} -m drbfpu.bench.job {' '.join(arguments)} > {{log}} 2>&1"


def stamp(name, modules=(), files=(), settings=None):
    """An input that is made anew when the modules' code, the files or the settings change."""
    return f"{DATA}/stamps/{name}.{fingerprint(modules, files, settings)}"


def made_with(stamp):
    """An output that is missing once the stamp changes. A missing input alone reruns nothing."""
    return touch(f"{stamp}.done")


rule stamp:
    localrule: True
    output:
        f"{DATA}/stamps/{{name,[^./]+}}.{{fingerprint,[^./]+}}",
    priority: 50
    resources:
        mem_mb=10,
        slots=1,
    shell:
        # The older stamps go, so that a return to an earlier state counts as a change too.
        f"rm -f {DATA}/stamps/{{wildcards.name}}.* && touch {{output}}"
