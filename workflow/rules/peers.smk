"""The benchmark against other libraries: one job a problem or target, each running alone."""

import json

from drbfpu.bench.peers.competitors import COMPETITORS, peer_versions
from drbfpu.bench.peers.tasks import REFERENCE

PEERS = SETTINGS.peers
PEERS_COMMAND = PYTHON + " -m drbfpu.bench.peers"
# Adapters and the timed command are loaded by name, so the stamp cannot find them by itself.
PEERS_MODULES = [
    "drbfpu.bench.peers.jobs",
    *sorted({f"drbfpu.bench.peers.adapters.{entry.adapter}" for entry in COMPETITORS.values()}),
]


def peers_stamp(job):
    modules = ["drbfpu.cli"] * (job == "startup") + PEERS_MODULES
    files = [REFERENCE] * job.startswith("stl")
    return stamp(f"peers-{job}", modules, files, settings=[PEERS.of_job(job), peer_versions()])


RECORDS = expand(f"{DATA}/peers/{{job}}.json", job=PEERS.jobs())
PAGE_STAMP = stamp("peers-report", ["drbfpu.bench.peers.page"], TEMPLATES, PEERS.jobs())
KEPT += [*map(peers_stamp, PEERS.jobs()), *RECORDS, PAGE_STAMP]


def peers_memory(wildcards):
    return 12_000 if wildcards.job.startswith("scaling") else 6_000


def peers_threads(wildcards):
    """A matrix is also timed on two threads."""
    return max(PEERS.threads, 2 if wildcards.job.startswith("matrix") else 1)


rule peers_timing:
    """Time one problem or one target."""
    input:
        lambda wildcards: peers_stamp(wildcards.job),
    output:
        f"{DATA}/peers/{{job}}.json",
    params:
        settings=lambda wildcards: json.dumps(PEERS.of_job(wildcards.job)),
        folder=f"{DATA}/peers",
    log:
        f"{DATA}/logs/peers/{{job}}.log",
    threads: peers_threads
    resources:
        **alone(),
        mem_mb=peers_memory,
        runtime=30,
    shell:
        PEERS_COMMAND
        + " run {wildcards.job} --settings {params.settings:q} --out {params.folder} > {log} 2>&1"


rule peers_report:
    """Tables, figures and the page."""
    input:
        records=RECORDS,
        code=PAGE_STAMP,
    output:
        *REPORT_FILES,
    log:
        f"{DATA}/logs/peers/report.log",
    resources:
        mem_mb=1_000,
    shell:
        PEERS_COMMAND + f" report {{input.records}} --out {REPORTS} > {{log}} 2>&1"
