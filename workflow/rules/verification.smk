"""Published benchmarks: one job each, which runs alone and solves it with every method."""

from drbfpu.bench.config import checked, locate
from drbfpu.bench.verification.settings import VerificationSettings
from drbfpu.io.problem_file import read_problem_file
from drbfpu.io.provenance import versions

VERIFY = PYTHON + " -m drbfpu.bench.verification"

try:
    VERIFICATION = checked(VerificationSettings, SETTINGS.verification, "verification")
    STAMPS = {
        name: stamp(
            f"benchmark-{name}",
            ["drbfpu.bench.verification.measure"],
            read_problem_file(locate(benchmark.file)).files,
            [VERIFICATION.of_job(name).model_dump(), versions()],
        )
        for name, benchmark in VERIFICATION.benchmarks.items()
    }
except InputError as error:
    raise WorkflowError(str(error)) from None

RECORDS = expand(f"{DATA}/benchmarks/{{name}}.json", name=STAMPS)
PAGE_STAMP = stamp("page", ["drbfpu.bench.verification.page"], TEMPLATES, list(STAMPS))
KEPT += [*STAMPS.values(), *RECORDS, PAGE_STAMP]


rule verification_solve:
    """Solve one benchmark."""
    input:
        lambda wildcards: STAMPS[wildcards.name],
    output:
        f"{DATA}/benchmarks/{{name}}.json",
    params:
        settings=lambda wildcards: VERIFICATION.of_job(wildcards.name).model_dump_json(),
    log:
        f"{DATA}/logs/benchmarks/{{name}}.log",
    threads: VERIFICATION.threads
    resources:
        **alone(),
        mem_mb=6_000,
    shell:
        VERIFY + " measure {wildcards.name} {params.settings:q} {output} > {log} 2>&1"


rule verification_report:
    """Tables, pictures and the page."""
    input:
        records=RECORDS,
        code=PAGE_STAMP,
    output:
        *REPORT_FILES,
    log:
        f"{DATA}/logs/report.log",
    resources:
        mem_mb=2_000,
    shell:
        VERIFY + f" report {REPORTS} {{input.records}} > {{log}} 2>&1"
