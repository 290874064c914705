"""From node sets to a report. docs/workflow.md describes the config and the rules."""

import sys

sys.path.insert(0, str(workflow.basedir))

# A --configfile stands alone: merged with the default one, it would inherit its experiments.
if not workflow.config_settings.configfiles:

    configfile: f"{workflow.basedir}/config/config.yaml"


include: "workflow/rules/common.smk"


if SETTINGS.peers is not None:

    include: "workflow/rules/peers.smk"

elif SETTINGS.verification is not None:

    include: "workflow/rules/verification.smk"

else:

    include: "workflow/rules/stages.smk"
    include: "workflow/rules/report.smk"


rule all:
    default_target: True
    localrule: True
    input:
        f"{REPORTS}/index.html",
        KEPT,


def publishable(wildcards):
    if RUN not in ("paper", "peers", "verification"):
        raise WorkflowError(
            "reports/reference holds the runs 'paper', 'peers' and 'verification', and this is "
            f"'{RUN}'. Add --configfile config/paper.yaml, or that of one of the others."
        )
    return f"{REPORTS}/index.html"


rule reference:
    """Finish the run and copy it to reports/reference/."""
    localrule: True
    input:
        publishable,
        KEPT,
    log:
        f"{DATA}/logs/reference.log",
    resources:
        mem_mb=500,
    shell:
        job("reference", REPORTS, "reports/reference")
