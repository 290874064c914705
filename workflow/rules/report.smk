"""Tables, figures, verdicts and the page. Each experiment's figures are a rule of its name."""

from drbfpu.bench.report.paper.catalogue import entry, figure_names

FIGURES = {
    experiment: [f"{REPORTS}/figures/{name}" for name in names]
    for experiment, names in figure_names(PLAN.config).items()
}
TABLES = [f"{REPORTS}/{name}.csv" for name in ("results", "spectra", "geometry")]
TABLES.append(f"{REPORTS}/provenance.json")

PRESENTATION = fingerprint(
    files=sorted(
        file
        for pattern in ("drbfpu/bench/report/**/*", "data/*.*")
        for file in ROOT.glob(pattern)
        if file.suffix in (".py", ".j2", ".css", ".yaml", ".csv")
    )
)


def table_inputs(name, experiments, settings):
    """The experiments' files, and a stamp for what is selected from them and how."""
    files = [str(file) for file in PLAN.files(experiments)]
    rows = [[r.experiment, r.case.key, r.measures] for r in PLAN.of(experiments)]
    return [*files, stamp(name, ["drbfpu.bench.tables"], settings=[files, rows, settings])]


TABLE_INPUTS = table_inputs("tables", SETTINGS.selected, PLAN.config)
KEPT += [*TABLE_INPUTS, *TABLES, f"{REPORTS}/claims.csv", f"{REPORTS}/summary.md"]


rule tables:
    localrule: True
    input:
        TABLE_INPUTS,
    output:
        report(TABLES[0], category="Tables"),
        TABLES[1:],
        made_with(TABLE_INPUTS[-1]),
    log:
        f"{DATA}/logs/tables.log",
    priority: 2
    resources:
        mem_mb=1000,
    shell:
        job("tables", DATA, REPORTS)


for experiment, figures in FIGURES.items():
    style = [PRESENTATION, SETTINGS.cuts.get(experiment)]
    drawn_from = table_inputs(f"figures-{experiment}", [experiment], style)
    KEPT += [drawn_from[-1], *expand("{name}.{kind}", name=figures, kind=["png", "pdf", "csv"])]

    rule:
        name:
            experiment
        localrule: True
        input:
            drawn_from,
        output:
            [
                report(f"{figure}.png", category="Figures", subcategory=entry(experiment).title)
                for figure in figures
            ],
            expand("{figure}.{format}", figure=figures, format=["pdf", "csv"]),
            made_with(drawn_from[-1]),
        params:
            experiment=experiment,
        log:
            f"{DATA}/logs/figures/{experiment}.log",
        resources:
            mem_mb=1000,
        shell:
            job("figures", DATA, "{params.experiment}", f"{REPORTS}/figures")


rule figures:
    localrule: True
    input:
        [getattr(rules, experiment).output for experiment in FIGURES],


CLAIMS_STAMP, PAGE_STAMP = (
    stamp(name, settings=[PRESENTATION, TABLE_INPUTS[-1]]) for name in ("claims", "page")
)
KEPT += [CLAIMS_STAMP, PAGE_STAMP]


rule claims:
    localrule: True
    input:
        rules.tables.output,
        CLAIMS_STAMP,
    output:
        report(f"{REPORTS}/claims.csv", category="Tables"),
        made_with(CLAIMS_STAMP),
    log:
        f"{DATA}/logs/claims.log",
    priority: 1
    resources:
        mem_mb=1000,
    shell:
        job("claims", REPORTS)


rule report:
    localrule: True
    input:
        PAGE_STAMP,
        rules.tables.output,
        rules.claims.output,
        rules.figures.input,
    output:
        f"{REPORTS}/index.html",
        f"{REPORTS}/summary.md",
        made_with(PAGE_STAMP),
    log:
        f"{DATA}/logs/report.log",
    resources:
        mem_mb=1000,
    shell:
        job("report", REPORTS)
