from pathlib import Path

import pandas as pd
import pytest
import yaml

from drbfpu.bench.config import check_config
from drbfpu.bench.experiments import requests
from drbfpu.bench.report.advice import advise
from drbfpu.bench.report.audit import NOT_RUN, audit, judge, write_claims
from drbfpu.bench.report.catalogue import CATALOGUE, figure_names
from drbfpu.bench.report.claims import read_claims
from drbfpu.bench.report.figures import CHARTS
from drbfpu.bench.report.findings import times_to_error
from drbfpu.bench.report.results import DATA

CLAIMS = {claim.id: claim for claim in read_claims()}
CONFIGS = Path(__file__).parents[2] / "config"


def load(name):
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("rates", "verdict"),
    [
        ((2, 3, 4), "reproduced"),
        ((2, 3, 1), "reproduced"),
        ((2, 1, 1), "partly"),
        ((1.7, 2.7, 3.7), "not reproduced"),
    ],
)
def test_orders_decide_the_verdict(cases, results, rates, verdict):
    rows = [
        c for d, r in zip((3, 4, 5), rates, strict=True) for c in cases("fig4", degree=d, rate=r)
    ]
    assert judge(CLAIMS["order-2d"], results(rows)).verdict == verdict


def test_a_failed_case_spoils_its_curve(cases, results):
    rows = cases("fig4", rate=6) + cases("fig4", count=64000, status="failed")
    judgement = judge(CLAIMS["order-2d"], results(rows))
    assert judgement.verdict == "not reproduced"
    assert "1 of 4 cases failed" in judgement.measured


def test_the_robust_recipe_cannot_vouch_for_the_paper(cases, results):
    assert judge(CLAIMS["order-2d"], results(cases("fig4", recipe="robust"))).verdict == NOT_RUN


@pytest.mark.parametrize(
    ("pace", "count", "verdict"),
    [
        (8, 16000, "reproduced"),
        (4, 16000, "partly"),
        (2, 16000, "not reproduced"),
        (8, 4000, NOT_RUN),
    ],
)
def test_speed_ups_are_judged_at_a_large_size_only(cases, results, pace, count, verdict):
    rows = cases("fig12", weights=["smooth", "hybrid", "nearest"], count=[1000, count])
    rows += cases("fig12", method="rbf-fd", count=count, pace=pace, busy=True)
    rows += cases("fig12", method="rbf-fd", count=1000, pace=100)
    judgement = judge(CLAIMS["setup-speed-up-2d"], results(rows))
    assert judgement.verdict == verdict
    assert ("busy machine" in judgement.measured) == (verdict != NOT_RUN)


@pytest.mark.parametrize(
    ("factor", "entries", "verdict"),
    [(1.14, 9, "reproduced"), (1.16, 9, "not reproduced"), (1.0, 6, NOT_RUN)],
)
def test_table_1_needs_every_entry_within_15_percent(cases, results, factor, entries, verdict):
    published = pd.read_csv(DATA / "paper_table1.csv").head(entries).to_dict("records")
    rows = []
    for entry in published:
        rows += cases("table1", nonzeros_percent=factor * entry.pop("paper_percent"), **entry)
    assert judge(CLAIMS["table1-2d"], results(rows)).verdict == verdict


def test_an_error_ratio_becomes_a_factor_in_nodes(cases, results):
    # At order 4 in 2D, three times the nodes divide the error by nine.
    rows = cases("fig7", rate=4) + cases("fig7", rate=4, scale=9, method="rbf-fd", stencil_radius=1)
    (finding,) = judge(CLAIMS["equal-error-gain"], results(rows)).findings
    assert finding.estimate.value == pytest.approx(3)


def test_a_huge_heat_error_counts_as_blown_up(cases, results):
    rows = cases("fig11", method="rbf-fd", domain="disk", equation="heat", time_order=4, error=1e3)
    assert judge(CLAIMS["heat-fd-blows-up"], results(rows)).verdict == "reproduced"


def test_claims_file_lists_every_claim_even_if_none_was_run(cases, run_folder):
    folder = run_folder(cases("mine"))
    write_claims(folder, folder / "claims.csv")
    table = pd.read_csv(folder / "claims.csv")
    assert {"claim", "paper", "measured", "verdict"} <= set(table)
    assert len(table) == len(CLAIMS) == table["claim"].nunique() >= 25
    assert set(table["verdict"]) == {NOT_RUN}


def test_the_paper_config_has_the_cases_for_every_claim(results):
    stages = {"error": ["error", "absolute_error", "iterations"], "stability": ["stability"]}
    stages["timing"] = ["setup_seconds", "solve_seconds", "local_seconds"]
    stages["spectrum"] = ["rightmost_eigenvalue"]
    always = ["patches", "nonzeros", "nonzeros_percent", "local_systems"]
    always += ["consistency_interior", "consistency_boundary"]
    rows = []
    for request in requests(check_config(load("paper"))):
        case = request.case
        quantities = always + [q for measure in request.measures for q in stages.get(measure, [])]
        row = {"experiment": request.experiment, "nodes": case.count, "solver_used": case.solver}
        rows.append(case.factors() | row | {"status": "ok"} | dict.fromkeys(quantities, 0.01))
    assert [j.claim.id for j in audit(results(rows)) if j.verdict == NOT_RUN] == []


@pytest.mark.parametrize("name", ["config", "paper"])
def test_a_full_config_makes_every_figure(name):
    config = load(name)
    assert {r.experiment for r in requests(check_config(config))} == set(CATALOGUE)
    assert {figure for names in figure_names(config).values() for figure in names} == set(CHARTS)


@pytest.mark.parametrize(("pace", "fastest"), [(2, "RBF-FD"), (8, "D-RBF-PU")])
def test_advice_follows_the_data(cases, results, pace, fastest):
    # RBF-FD is as accurate as D-RBF-PU on four times the nodes.
    rows = results(
        cases("comparison") + cases("comparison", method="rbf-fd", scale=1 / 8, pace=pace)
    )
    target, seconds = times_to_error(rows)
    assert target == pytest.approx(16000**-1.5)
    assert seconds["rbf-fd"] / seconds["d-rbf-pu"] == pytest.approx(pace / 4)
    time, error, sparsity = (advice.choice for advice in advise(rows))
    assert (time, error) == (f"{fastest} (star)", "RBF-FD in 2D")
    assert sparsity == "D-RBF-PU or RBF-FD in 2D"
