"""The numerical stages. A job takes one batch of cases through one stage.

A file's name holds fingerprints of its cases and of the code, so a file that exists is up to date
and inputs are `ancient`. Later stages have priority, so that matrices leave the disk soon.
"""

from drbfpu.bench import estimates
from drbfpu.bench.plan import stages_for

COMPILED = f"{DATA}/compiled"
MATRICES = f"{DATA}/matrices/{{batch}}.{PLAN.code['assemble']}.h5"

if SETTINGS.keep_matrices:
    assembled = (r.case for r in PLAN.requests if "assemble" in stages_for(r.measures))
    KEPT += sorted({str(PLAN.home(case, "assemble").path("matrices")) for case in assembled})


def result(stage):
    return f"{DATA}/{stage}/{{batch}}.{PLAN.code[stage]}.h5"


def forced():
    """Whether Snakemake may rerun a job whose result exists. Known only once this file is read."""
    asked = workflow.dag_settings
    triggers = {trigger.name for trigger in asked.rerun_triggers}
    return asked.forcerun or asked.forceall or asked.forcetargets or triggers & {"CODE", "INPUT"}


def reads(stage, *files):
    """A stage's inputs, less the temporary ones that are gone if its result is there.

    Otherwise making them again for one stage would rerun every other stage that reads them.
    """

    def inputs(wildcards):
        paths = [file.format(batch=wildcards.batch) for file in files]
        if not forced() and os.path.exists(result(stage).format(batch=wildcards.batch)):
            paths = list(filter(os.path.exists, paths))
        return ancient(paths)

    return inputs


def log_of(stage):
    return f"{DATA}/logs/{stage}/{{batch}}.log"


def cases_of(stage, name):
    if stage == "finest":
        return [request.case for request in PLAN.of([problem_of(name)])]
    return PLAN.by_name[name].cases(stage)


def problem_of(name):
    return name.rpartition("_")[0]


def seconds_of(batch):
    """Long batches start first, so that none is left to finish alone."""
    work = PLAN.by_name[batch].work
    return int(sum(estimates.seconds(c, s) for c in work for s in work[c] if s != "timing"))


def needs(stage):
    """Memory and minutes estimated from the cases, and more on a retry."""

    def scaled(estimate):
        return lambda wildcards, attempt: attempt * estimate(cases_of(stage, wildcards.batch), stage)

    return {"mem_mb": scaled(estimates.memory_mb), "runtime": scaled(estimates.minutes)}


rule compile:
    localrule: True
    output:
        temp(touch(COMPILED)),
    log:
        f"{DATA}/logs/compile.log",
    priority: 40
    resources:
        mem_mb=1000,
    shell:
        job("compile", DATA)


rule nodes:
    output:
        result("nodes"),
    log:
        log_of("nodes"),
    priority: lambda wildcards: 3 + min(6, seconds_of(wildcards.batch) // 60)
    resources:
        **needs("nodes"),
    shell:
        job("nodes", DATA, "{wildcards.batch}")


rule cover:
    input:
        reads("cover", result("nodes"), COMPILED),
    output:
        result("cover"),
    log:
        log_of("cover"),
    priority: 10
    resources:
        **needs("cover"),
    shell:
        job("cover", DATA, "{wildcards.batch}")


rule assemble:
    input:
        reads("assemble", result("nodes"), result("cover"), COMPILED),
    output:
        result("assemble"),
        MATRICES if SETTINGS.keep_matrices else temp(MATRICES),
    log:
        log_of("assemble"),
    priority: 20
    resources:
        **needs("assemble"),
    shell:
        job("assemble", DATA, "{wildcards.batch}")


rule solve:
    input:
        reads("solve", result("nodes"), MATRICES),
    output:
        result("solve"),
    log:
        log_of("solve"),
    priority: 30
    resources:
        **needs("solve"),
    shell:
        job("solve", DATA, "{wildcards.batch}")


for stage in ("stability", "spectrum"):

    rule:
        name:
            stage
        input:
            reads(stage, MATRICES),
        output:
            result(stage),
        params:
            stage=stage,
        log:
            log_of(stage),
        priority: 30
        resources:
            **needs(stage),
        shell:
            job("{params.stage}", DATA, "{wildcards.batch}")


rule timing:
    input:
        reads("timing", result("nodes"), COMPILED),
    output:
        result("timing"),
    log:
        log_of("timing"),
    threads: SETTINGS.timing.threads
    resources:
        **needs("timing"),
        **alone(),
    shell:
        job("timing", DATA, "{wildcards.batch}")


def solved(wildcards):
    cases = cases_of("finest", wildcards.batch)
    files = {str(PLAN.home(c, stage).path(stage)) for c in cases for stage in ("nodes", "solve")}
    return ancient(sorted(files))


rule finest:
    input:
        solved,
    output:
        result("finest"),
    params:
        problem=lambda wildcards: problem_of(wildcards.batch),
    log:
        log_of("finest"),
    priority: 30
    resources:
        **needs("finest"),
    shell:
        job("finest", DATA, "{params.problem}")
