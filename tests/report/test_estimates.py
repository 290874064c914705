import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from drbfpu.bench.report.paper.estimates import geometric_mean, order, ratios
from drbfpu.bench.report.tables import number


def test_order_and_interval_agree_with_scipy(cases, results):
    rows = results(cases("e", domain="ball", rate=4, noise=0.5, seed=[0, 1, 2]))
    fit = stats.linregress(np.log(rows["nodes"]) / 3, np.log(rows["error"]))
    margin = stats.t.ppf(0.975, len(rows) - 2) * fit.stderr
    found = order(rows, "error")
    expected = (-fit.slope - margin, -fit.slope, -fit.slope + margin)
    assert (found.low, found.value, found.high) == pytest.approx(expected)


def test_mean_and_interval_agree_with_scipy(cases, results):
    rows = results(cases("e", count=1000, noise=0.5, seed=[0, 1, 2, 3]))
    found = geometric_mean(rows, "error")
    interval = stats.ttest_1samp(np.log(rows["error"]), 0).confidence_interval()
    assert found.value == pytest.approx(stats.gmean(rows["error"]))
    assert (found.low, found.high) == pytest.approx(np.exp(interval))


def test_cases_on_the_same_nodes_do_not_narrow_an_interval(cases, results):
    rows = cases("e", count=1000, noise=0.5, seed=[0, 1, 2])
    twice = rows + [{**row, "method": "rbf-pu"} for row in rows]
    once, doubled = (geometric_mean(results(each), "error") for each in (rows, twice))
    assert doubled.high == pytest.approx(once.high)


def test_a_ratio_of_times_has_the_interval_of_a_two_sample_test(cases, results):
    rows = cases("e", count=1000, jitter=0.1) + cases("e", count=1000, method="rbf-fd", pace=5)
    ours, theirs = (np.log(np.array(r["setup_sample_seconds"].split(), float)) for r in rows)
    table = results(rows)
    found = geometric_mean(ratios(table[1:], table[:1], "setup_seconds"), "setup_seconds")
    interval = stats.ttest_ind(theirs, ours).confidence_interval()
    assert (found.low, found.high) == pytest.approx(np.exp(interval))


def test_a_failure_counts_in_a_ratio_as_an_error_of_100_percent(cases, results):
    rows = cases("e", error=0.01) + cases("e", method="rbf-fd", count=1000, status="failed")
    rows += cases("e", method="rbf-fd", count=4000, error=1e9, status="inaccurate")
    table = results(rows)
    assert geometric_mean(ratios(table[3:], table[:3], "error"), "error").value == pytest.approx(
        100
    )


def test_one_case_gives_no_bound_and_two_sizes_no_order(cases, results):
    assert geometric_mean(results(cases("e", count=1000)), "error").high == np.inf
    assert order(results(cases("e", count=[1000, 4000], seed=[0, 1])), "error") is None


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(-3, 9), st.floats(1e-6, 1e6), st.sampled_from([2, 3]))
def test_a_power_law_gives_back_its_order(rate, scale, dim):
    nodes = np.array([500.0, 1300.0, 9000.0])
    error = scale * nodes ** (-rate / dim)
    rows = pd.DataFrame({"count": nodes, "nodes": nodes, "error": error})
    rows = rows.assign(dim=dim, seed=0, failed=False, inaccurate=False)
    assert order(rows, "error").value == pytest.approx(rate, abs=1e-9)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.floats(1e-30, 1e30), st.sampled_from([-1, 1]))
def test_a_printed_number_is_right_to_two_digits(size, sign):
    assert float(number(sign * size).replace(",", "")) == pytest.approx(sign * size, rel=0.05)


def test_times_are_never_divided_across_machines(cases, results):
    rows = results(cases("e") + cases("e", method="rbf-fd", machine="two", scale=2))
    ours, theirs = rows[rows["method"] == "d-rbf-pu"], rows[rows["method"] == "rbf-fd"]
    assert ratios(theirs, ours, "setup_seconds").empty
    assert ratios(theirs, ours, "error")["error"].tolist() == pytest.approx([2, 2, 2])
