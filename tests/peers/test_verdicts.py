"""The search, the time to a tolerance and the verdicts, on runs that follow known laws."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drbfpu.bench.peers import ladder
from drbfpu.bench.peers.claims import case_verdicts, claims, findings, overall, ratio_rows
from drbfpu.bench.peers.records import Record, Run


def run(name, error, seconds, size=1000, **more):
    return Run(name, "disk-mixed", size, nodes=size, error=error, order=4, times=[seconds], **more)


def record(job, *runs):
    return Record(job, {"tolerances": {"2d": [1e-6, 1e-8]}}, list(runs), {}, False, 1.0)


def search(laws, budget, tolerance):
    """Each law is (error at 1,000 nodes, order, seconds at 1,000 nodes)."""

    def measure(run):
        error, run.order, seconds = laws[run.settings["law"]]
        run.nodes, run.error = run.size, error * (run.size / 1000) ** (-run.order / 2)
        run.times = [seconds * run.size / 1000]
        return run

    candidates = [{"law": index} for index in range(len(laws))]
    runs = [measure(Run("x", size=1024, settings=each)) for each in candidates]
    while step := ladder.next_step(runs, candidates, [tolerance], 2, budget):
        runs.append(measure(step.run))
        budget -= runs[-1].seconds
        assert len(runs) < 200
    return runs, budget


LAWS = st.lists(
    st.tuples(st.floats(1e-7, 1e-2), st.integers(4, 12), st.floats(0.01, 1)), min_size=1, max_size=5
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(LAWS)
def test_search_ends_within_a_rung_of_the_optimum(laws):
    runs, _ = search(laws, 1e9, 1e-8)
    optimum = min(seconds * (error / 1e-8) ** (2 / order) for error, order, seconds in laws)
    assert 0.999 * optimum <= ladder.fastest(runs, 1e-8).seconds <= 1.01 * ladder.RUNG * optimum


@settings(derandomize=True, deadline=None, max_examples=60)
@given(LAWS, st.floats(0.01, 20))
def test_search_keeps_its_budget(laws, budget):
    assert search(laws, budget, 1e-12)[1] >= 0


def test_a_setting_that_stalls_is_neither_climbed_nor_extrapolated():
    runs = [run("x", 1e-5, 1, 1024), run("x", 2e-5, 2, 2048)]
    assert ladder.next_step(runs, [{}], [1e-8], 2, 1e9) is None
    assert ladder.cost(runs, 1e-8, 2).extrapolated == float("inf")


def test_time_to_a_tolerance_is_interpolated_between_medians():
    lucky = run("x", 1e-7, 0.1)
    lucky.times += [5, 6]
    runs = [run("x", 1e-3, 0.01), lucky, run("x", 1e-8, 8), run("x", 0, 0.2, status="failed")]
    runs[0].times += [0.02, 0.005]
    runs[1].times[1:] = [100, 200]
    cost = ladder.cost(runs, 1e-6, 2)  # two fifths of the way from 1e-8 to 1e-3
    assert cost.estimate == pytest.approx(8**0.6 * 0.01**0.4)
    assert cost.interval == pytest.approx((8**0.6 * 0.005**0.4, 8))
    assert ladder.cost(runs, 1e-6, 2, interpolate=False).estimate == 8


@pytest.mark.parametrize(
    ("ours", "peer", "shown", "verdict"),
    [
        ((1e-9, 1), (1e-9, 1), "1", "met"),
        ((1e-9, 2), (1e-9, 1), "2", "missed"),
        ((1e-9, 1), (1e-7, 2), "less than 0.5", "met"),
        ((1e-9, 2), (1e-4, 1), "less than 2", "undecided"),  # though extrapolated to 100 s
        ((1e-7, 2), (1e-9, 1), "more than 2", "missed"),
        ((1e-7, 1), (1e-9, 2), "more than 0.5", "undecided"),
        ((1e-7, 1), (1e-7, 9), "–", "undecided"),
    ],
)
def test_verdicts_rest_on_measurements(ours, peer, shown, verdict):
    (claim,) = claims([record("disk-mixed", run("d-rbf-pu", *ours), run("ngsolve", *peer))])
    assert (claim.shown, claim.verdict) == (shown, verdict)


def test_an_interval_that_holds_the_limit_decides_nothing():
    ours = run("d-rbf-pu", 1e-9, 1.4)
    ours.times += [1.3, 1.6]
    (claim,) = claims([record("disk-mixed", ours, run("ngsolve", 1e-9, 1))])
    assert (claim.shown, claim.span, claim.verdict) == ("1.4", "1.3 to 1.6", "undecided")


def test_our_best_counts_and_a_peer_that_saw_the_answer_is_marked_and_sets_no_target():
    ours = run("d-rbf-pu", 1e-9, 3), run("d-rbf-pu-weak", 1e-9, 1)
    peers = run("ngsolve", 1e-9, 2), run("rbflab", 1e-7, 0.5, settings={"shape": 0.1})
    race = record("disk-mixed", *ours, *peers)
    assert [claim.measured for claim in claims([race])] == [0.5]
    winner, loser = findings([race])
    assert "ngsolve beats our best in none of 2 cases" in loser
    assert "rbflab † beats our best in 1 of 2 cases: disk-mixed at 1e-6 (2.0 times" in winner
    assert ratio_rows([race])[1][1:4] == ["rbflab †", "d-rbf-pu-weak", "2"]


def test_ratios_of_the_other_targets():
    matrix = record(
        "matrix-2d",
        run("d-rbf-pu", 4e-6, 1),
        run("d-rbf-pu", None, 0.5, threads=2),
        run("lapack", None, 0.5),
        run("weak setup", None, 3),
        run("robust setup", None, 2),
        run("treverhines-rbf", 1e-6, 20),
    )
    scaling = record(
        "scaling-2d",
        run("d-rbf-pu", 1, 1, 100, peak_bytes=2e9, added_bytes=5e8),
        run("d-rbf-pu", 1, 12, 1000, peak_bytes=7e9, added_bytes=6e9),
    )
    startup = record("startup", run("d-rbf-pu", None, 1), run("imports", None, 0.4))
    found = [(c.target, c.measured, c.verdict) for c in claims([startup, scaling, matrix])]
    assert found == [
        ("matrix-2d", 20, "met"),
        ("matrix-2d", 4, "missed"),
        ("weak", 1.5, "met"),
        ("threads", 2, "met"),
        ("startup", 2.5, "missed"),
        ("lapack", 2, "missed"),
        ("scaling", 12, "met"),
        ("scaling", 12, "missed"),
        ("scaling", 7, "missed"),
    ]


def test_a_target_is_met_only_if_all_its_cases_are():
    cases = [["met"], ["met", "not run"], ["met", "undecided"], ["met", "missed"], ["missed"], []]
    expected = ["met", "undecided", "undecided", "partly", "missed", "not run"]
    assert list(map(overall, cases)) == expected


@pytest.mark.parametrize(
    ("error", "seconds", "verdict"), [(1e-6, 1, "met"), (1e-6, 2, "missed"), (4e-6, 1, "missed")]
)
def test_a_matrix_target_needs_both_its_speed_and_its_accuracy(error, seconds, verdict):
    matrix = record("matrix-2d", run("d-rbf-pu", error, seconds), run("treverhines-rbf", 1e-6, 20))
    own = [claim for claim in claims([matrix]) if claim.target == "matrix-2d"]
    assert case_verdicts(own) == [verdict]
