"""The audit of the audit: data made to agree with a claim, to contradict it, and to say nothing."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from drbfpu.bench.config import check_config
from drbfpu.bench.experiments import requests
from drbfpu.bench.report.paper.advice import advise
from drbfpu.bench.report.paper.audit import NOT_RUN, audit, judge
from drbfpu.bench.report.paper.catalogue import CATALOGUE, figure_names
from drbfpu.bench.report.paper.claims import Claim, read_claims
from drbfpu.bench.report.paper.figures import CHARTS
from drbfpu.bench.report.paper.fronts import costs
from drbfpu.bench.report.paper.page import write_claims
from drbfpu.bench.report.paper.results import DATA

CLAIMS = {claim.id: claim for claim in read_claims()}
CONFIGS = Path(__file__).parents[2] / "config"
YES, NO, UNDECIDED = "reproduced", "not reproduced", "inconclusive"
SETS = list(range(4))


@cache
def load(name):
    return yaml.safe_load((CONFIGS / f"{name}.yaml").read_text(encoding="utf-8"))


def claim_of(needs="all", **check):
    texts = dict.fromkeys(("id", "topic", "title", "claim", "where", "paper", "caveat"), "")
    return Claim(**texts, needs=needs, check={"experiment": "e", "per": ["degree"], **check})


def verdict_on(claim, results, rows):
    return judge(claim, results(rows)).verdict


RIVAL = {"of": {"method": "rbf-fd"}, "over": {"method": "d-rbf-pu"}}
ORDER = {"statistic": "order", "quantity": "error"}
# For each kind of rule: the check, and the rival's cases that agree, contradict, and only scatter.
RULES = {
    "least order": (
        {**ORDER, "of": RIVAL["of"], "relative_to": "degree", "at_least": -1.25},
        *({"rate": 3.5}, {"rate": 2}, {"rate": 2.75, "noise": 1.5, "scale": 1e-2}),
    ),
    "order lost": (
        {**ORDER, "of": RIVAL["of"], "at_most": 3},
        *({"rate": 2}, {"rate": 4}, {"rate": 3, "noise": 1.5}),
    ),
    "order gap": (
        {**ORDER, **RIVAL, "at_most": 0},
        *({"rate": 2}, {"rate": 4}, {"rate": 3, "noise": 1.5}),
    ),
    "growth": (
        {"statistic": "growth", "quantity": "error", "of": RIVAL["of"], "at_most": 1},
        *({"rate": r, "scale": 1e-9, "noise": n} for r, n in ((0, 0.1), (-2, 0.1), (-1, 1.5))),
    ),
    "ratio": (
        {"statistic": "ratio", "quantity": "error", **RIVAL, "at_least": 1},
        *({"scale": 2}, {"scale": 0.5}, {"noise": 1.5}),
    ),
    "sameness": (
        {"statistic": "ratio", "quantity": "error", **RIVAL, "at_least": 0.5, "at_most": 2},
        *({"scale": 1.2}, {"scale": 5}, {"noise": 2.5}),
    ),
    "speed": (
        {
            "statistic": "ratio",
            "quantity": "setup_seconds",
            **RIVAL,
            "largest": True,
            "at_least": 5,
        },
        *({"pace": 6}, {"pace": 4}, {"pace": 5.1, "jitter": 0.3}),
    ),
    "equal error": (
        {"statistic": "equal-error", "quantity": "error", **RIVAL, "at_least": 1.5},
        *({"scale": 9}, {"scale": 1}, {"scale": 1.8, "noise": 1.5}),
    ),
    "share": (
        {"statistic": "share", "quantity": "inaccurate", "of": RIVAL["of"], "at_least": 0.5},
        *({"rate": 0, "scale": s, "noise": n} for s, n in ((0.9, 0), (0.01, 0), (0.1, 0.5))),
    ),
}


@pytest.mark.parametrize("kind", RULES)
def test_each_kind_of_rule_can_give_each_verdict(cases, results, kind):
    check, *rivals = RULES[kind]
    found = []
    for rival in rivals:
        rows = cases("e", seed=SETS) + cases(
            "e", seed=SETS, method="rbf-fd", **{"noise": 0.05} | rival
        )
        found.append(verdict_on(claim_of(**check), results, rows))
    assert found == [YES, NO, UNDECIDED]


@pytest.mark.parametrize(
    ("statistic", "quantity", "odd", "verdict"),
    [
        ("maximum", "rightmost_eigenvalue", {"rightmost_eigenvalue": -2}, YES),
        ("maximum", "rightmost_eigenvalue", {"rightmost_eigenvalue": 0.1}, NO),
        ("maximum", "rightmost_eigenvalue", {"status": "failed"}, UNDECIDED),
        ("count", "failed", {"status": "inaccurate", "error": 30}, YES),
        ("count", "failed", {"status": "failed"}, NO),
    ],
)
def test_one_case_decides_a_claim_about_every_case(
    cases, results, statistic, quantity, odd, verdict
):
    rows = cases("e", seed=SETS, rightmost_eigenvalue=-1) + cases("e", count=2000, **odd)
    claim = claim_of(statistic=statistic, quantity=quantity, at_most=0)
    assert verdict_on(claim, results, rows) == verdict


@pytest.mark.parametrize(
    ("needs", "rates", "verdict"),
    [
        ("all", (4, 4, 4, 4), YES),
        ("all", (4, 4, 4, 2), "partly"),
        ("all", (4, 4, 4, None), UNDECIDED),
        ("all", (4, 2, 2, None), NO),
        ("all", (2, None, None, None), UNDECIDED),
        ("all", (2, 2, None, None), NO),
        ("almost all", (4, 4, 4, 4, 2), YES),
        ("almost all", (4, 4, 4, 2), "partly"),
        ("most", (4, 4, 4, 2), YES),
        ("most", (4, 4, 2, 2), "partly"),
        ("most", (4, 4, 2, None), UNDECIDED),
        ("some", (4, 2, 2, 2), YES),
        ("some", (2, 2, 2, None), UNDECIDED),
        ("some", (2, 2, 2, 2), NO),
    ],
)
def test_most_and_all_mean_what_they_say(cases, results, needs, rates, verdict):
    rows = []
    for degree, rate in enumerate(rates):
        rows += cases("e", degree=degree, rate=rate or 3, noise=0 if rate else 1.5, seed=SETS)
    assert verdict_on(claim_of(needs, **ORDER, at_least=3), results, rows) == verdict


@pytest.mark.parametrize(
    ("bad", "verdict", "shown"),
    [
        ({"count": 500, "error": 40}, NO, "2 (fitted from N = 1,000)"),
        ({"count": 500, "status": "failed"}, NO, "2 (fitted from N = 1,000; 1 of 4 cases failed)"),
        ({"count": 2000, "error": 0.2}, UNDECIDED, "no result (too few usable sizes)"),
        ({"count": 64000, "error": 0.2}, NO, "no result (does not converge)"),
    ],
)
def test_no_order_is_fitted_through_a_bad_case(cases, results, bad, verdict, shown):
    judgement = judge(
        claim_of(**ORDER, at_least=3), results(cases("e", rate=2) + cases("e", **bad))
    )
    assert (judgement.verdict, judgement.findings[0].text) == (verdict, shown)


@pytest.mark.parametrize(
    "other", [{"recipe": "robust"}, {"variant": "ghosts"}, {"count": [700, 1400, 2800]}]
)
def test_only_the_papers_scheme_at_its_sizes_gives_a_verdict(cases, results, other):
    assert verdict_on(claim_of(**ORDER, at_least=2), results, cases("e", **other)) == NOT_RUN


def test_a_single_timing_decides_nothing(cases, results):
    rows = cases("e", repeats=1) + cases("e", method="rbf-fd", pace=50, busy=True)
    judgement = judge(claim_of(**RULES["speed"][0]), results(rows))
    assert judgement.verdict == UNDECIDED and "busy machine" in judgement.measured


@pytest.mark.parametrize(
    ("textbook", "folded", "verdict"),
    [(3, 1, "depends on the implementation"), (3, 2, YES), (1, 1, NO)],
)
def test_two_readings_are_both_reported(cases, results, textbook, folded, verdict):
    rows = []
    for where in ({"count": 163_554}, {"domain": "ball", "count": 38_765}):
        rows += cases("fig12", weights="smooth", **where)
        for form, pace in {"textbook": textbook, "folded": folded}.items():
            rows += cases("fig12", method="rbf-pu", leibniz=form, pace=pace, **where)
    judgement = judge(CLAIMS["pu-slower"], results(rows))
    assert judgement.verdict == verdict
    first, second = judgement.measured.split(". With")
    assert "textbook" in first and f": {textbook} [" in first and f": {folded} [" in second


@pytest.mark.parametrize(
    ("factor", "entries", "verdict"), [(1.03, 9, YES), (1.04, 9, NO), (1.0, 6, NOT_RUN)]
)
def test_table_1_needs_every_entry_close(cases, results, factor, entries, verdict):
    published = pd.read_csv(DATA / "paper_table1.csv").head(entries).to_dict("records")
    rows = []
    for entry in published:
        rows += cases("table1", nonzeros_percent=factor * entry.pop("paper_percent"), **entry)
    assert verdict_on(CLAIMS["table1-2d"], results, rows) == verdict


@pytest.mark.parametrize(("patches", "verdict"), [(749, YES), (900, "partly")])
def test_systems_are_counted_as_the_paper_does(cases, results, patches, verdict):
    rows = cases("fig12", weights="smooth", count=163_554, patches=10_472)
    rows += cases("fig12", weights="smooth", domain="ball", count=38_765, patches=patches)
    assert verdict_on(CLAIMS["fewer-systems"], results, rows) == verdict


def test_findings_on_the_same_cases_are_told_apart(cases, results):
    rows = cases("other_stencils", variant="patch-per-node")
    rows += cases("other_stencils", method="rbf-fd", stencil_radius=1)
    line = judge(CLAIMS["fd-special-case"], results(rows)).measured
    assert "relative error 1" in line and "nonzeros 1" in line


def test_an_error_ratio_becomes_a_factor_in_nodes(cases, results):
    # At order 4 in 2D, three times the nodes divide the error by nine.
    rows = cases("fig7", rate=4) + cases("fig7", rate=4, scale=9, method="rbf-fd", stencil_radius=1)
    (finding,) = judge(CLAIMS["equal-error-gain"], results(rows)).findings
    assert finding.estimate.value == pytest.approx(3)


def test_claims_file_lists_every_claim_even_if_none_was_run(cases, run_folder):
    folder = run_folder(cases("mine"))
    write_claims(folder, folder / "claims.csv")
    table = pd.read_csv(folder / "claims.csv")
    assert {"claim", "paper", "measured", "verdict"} <= set(table)
    assert len(table) == len(CLAIMS) == table["claim"].nunique() >= 48
    assert set(table["verdict"]) == {NOT_RUN}


def pretend_run(name):
    """A row for each case of a shipped config, with a number wherever the run would give one."""
    solved = ["error", "absolute_error", "iterations"]
    stages = {"error": solved, "stability": ["stability"], "spectrum": ["rightmost_eigenvalue"]}
    stages["timing"] = [*solved, "setup_seconds", "solve_seconds", "local_seconds"]
    always = ["patches", "nonzeros", "nonzeros_percent", "local_systems"]
    always += ["consistency_interior", "consistency_boundary"]
    for request in requests(check_config(load(name))):
        case = request.case
        quantities = always + [q for measure in request.measures for q in stages.get(measure, [])]
        row = {"experiment": request.experiment, "nodes": case.count, "case": case.key}
        yield case.factors() | row | {"status": "ok"} | dict.fromkeys(quantities, 0.01)


def test_the_paper_run_decides_every_claim_and_the_default_run_cannot_differ(results):
    paper, default = (
        [judgement.ruling() for judgement in audit(results(list(pretend_run(name))))]
        for name in ("paper", "config")
    )
    assert [ruling.id for ruling in paper if ruling.verdict == NOT_RUN] == []
    decided = [(a, b) for a, b in zip(paper, default, strict=True) if b.verdict != NOT_RUN]
    assert len(decided) >= 8
    assert [a.id for a, b in decided if a.evidence != b.evidence] == []


@pytest.mark.parametrize("name", ["config", "paper"])
def test_a_full_config_makes_every_figure(name):
    assert {figure for names in figure_names(load(name)).values() for figure in names} == set(
        CHARTS
    )
    assert set(load(name)["experiments"]) == set(CATALOGUE)


@pytest.mark.parametrize(
    ("pace", "fastest"),
    [(2, "RBF-FD; D-RBF-PU takes 2.0"), (4, " or "), (8, "D-RBF-PU; RBF-FD takes 2.0")],
)
def test_advice_takes_each_method_at_its_best_setting(cases, results, pace, fastest):
    # With 56 neighbours RBF-FD is as accurate as D-RBF-PU on four times the nodes.
    sizes = {"count": [1000, 4000, 16000, 64000]}
    rows = cases("fronts", **sizes)
    rows += cases("fronts", method="rbf-fd", neighbours=56, scale=1 / 8, pace=pace, **sizes)
    rows += cases("fronts", method="rbf-fd", neighbours=30, scale=3, pace=pace / 2, **sizes)
    found = costs(results(rows), "total_seconds")
    assert found["rbf-fd"] / found["d-rbf-pu"] == pytest.approx(pace / 4)
    time, memory, _ = (row[1] for row in advise(results(rows)).rows)
    assert fastest in time and memory == "RBF-FD; D-RBF-PU takes 4.0 times that"


def test_a_cure_is_advised_only_if_no_run_with_it_blew_up(cases, results):
    heat = {"equation": "heat", "domain": "disk"}
    rows = cases("neumann", status="blown-up", **heat) + cases("neumann", variant="ghosts", **heat)
    assert (
        advise(results(rows)).rows[0][1].startswith("ghost nodes; with the paper's one row 3 of 3")
    )
    rows[-1] |= {"status": "blown-up", "error": np.nan}
    assert advise(results(rows)).rows[0][1].startswith("none is always safe")
