"""Mistakes in a config, the cases that it stands for, and their batches."""

from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from drbfpu.bench.batching import make_plan
from drbfpu.bench.config import check_config
from drbfpu.bench.experiments import requests
from drbfpu.bench.plan import MEASURES, STAGES, Plan, stages_for
from drbfpu.errors import InputError

CONFIGS = sorted((Path(__file__).parents[2] / "config").glob("*.yaml"))


def config_of(*blocks, **top):
    filled = [{"domain": "disk", "count": 300, **block} for block in blocks or [{}]]
    return {"run": "test", "experiments": ["one"], "definitions": {"one": filled}, **top}


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.name)
def test_shipped_configs_are_valid(path):
    config = check_config(yaml.safe_load(path.read_text()))
    assert config.peers or {r.experiment for r in requests(config)} == set(config.selected)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (config_of({"degre": 3}), r"definitions.one.0.*'degre'.*'degree'"),
        (config_of(keep_matrix=True), "'keep_matrices'"),
        (config_of(timing={"repeat": 2}), "'repeats'"),
        (config_of({"domain": "disc"}), "'disk'"),
        (config_of({"method": "rbf_fd"}), "'rbf-fd'"),
        (config_of({"node_kind": "haltn"}), "'halton'"),
        (config_of({"measure": ["eror"]}), "'error'"),
        (config_of({"solver": "direkt"}), "'direct'"),
        (config_of({"method": "rbf-fd", "weights": "smoth"}), "'smooth'"),
        (config_of({"method": "rbf-pu", "weights": "nearest"}), "'one'.*nearest"),
        (config_of({"count": []}), "count"),
        (config_of({"count": 0}), "count"),
        (config_of({"count": True}), "count"),
        (config_of({"count": 50_000, "measure": "spectrum"}), "too many"),
        (config_of({"variant": "ghosts", "recipe": "robust"}), "with the paper recipe"),
        (config_of({"variant": "interpreted"}), "no Neumann rows"),
        (config_of(defaults={"plain": {}}), "'plane'"),
        (config_of(definitions={"one": {"domain": "disk"}}), "no `count`"),
        (config_of(experiments=["onne"]), "'one'"),
        (config_of(experiments=[]), "Nothing is selected"),
        (config_of(run="a; b"), "run"),
        (config_of(run="reference"), "published"),
        (config_of(extra_methods=["absent.py"]), "no file absent.py"),
        (
            config_of(experiments="solve", definitions={"solve": {"domain": "disk", "count": 9}}),
            "rule",
        ),
    ],
)
def test_mistakes_are_named(raw, message):
    with pytest.raises(InputError, match=message):
        requests(check_config(raw))


def test_a_mistake_stops_snakemake_before_any_job(fresh):
    workspace = fresh(**config_of({"degre": 3}))
    output = workspace.run(succeeds=False)
    assert "Did you mean 'degree'?" in output and "Traceback" not in output
    assert not workspace.data.exists()


def test_equal_cases_merge_however_they_are_written():
    raw = config_of(
        {"method": ["d-rbf-pu", "rbf-fd"], "weights": ["smooth", "hybrid"], "tolerance": "1e-10"},
        {"method": "rbf-fd", "node_kind": "halton", "time_order": 2, "measure": "stability"},
    )
    found = [(r.case.method, r.case.weights, r.measures) for r in requests(check_config(raw))]
    assert found == [
        ("d-rbf-pu", "smooth", ("error",)),
        ("d-rbf-pu", "hybrid", ("error",)),
        ("rbf-fd", None, ("error", "stability")),
    ]


def test_a_block_takes_the_defaults_of_each_domains_dimension():
    defaults = {
        "all": {"degree": 3, "seed": 1},
        "plane": {"count": 500},
        "solid": {"count": 900, "degree": 2},
    }
    block = {"domain": ["disk", "ball"], "seed": 2}
    found = requests(check_config(config_of(defaults=defaults, definitions={"one": block})))
    assert [(r.case.count, r.case.degree, r.case.seed) for r in found] == [(500, 3, 2), (900, 2, 2)]


def test_the_keys_of_released_cases_stay():
    raw = config_of({"domain": "square", "count": 700, "method": "rbf-pu", "recipe": "robust"})
    assert requests(check_config(raw))[0].case.key == "square_halton_700_0_rbf-pu_p4_a49ec9f5"


def test_timed_rivals_share_a_job(tmp_path):
    block = {"domain": "ball", "count": [20_000, 40_000], "measure": "timing"}
    plan = make_plan(check_config(config_of({**block, "method": ["d-rbf-pu", "rbf-fd"]})), tmp_path)
    assert [[case.count for case in b.work] for b in plan.batches] == [[40_000] * 2, [20_000] * 2]


def test_every_factor_changes_the_key():
    (request,) = requests(check_config(config_of()))
    keys = {replace(request.case, **{name: 7}).key for name in request.case.factors()}
    assert len(keys | {request.case.key}) == len(request.case.factors()) + 1


BLOCKS = st.fixed_dictionaries(
    {
        "domain": st.sampled_from(["disk", "ball"]),
        "count": st.lists(st.sampled_from([300, 900, 5000]), min_size=1),
        "method": st.sampled_from(["d-rbf-pu", "rbf-fd"]),
        "measure": st.lists(st.sampled_from(list(MEASURES))),
    }
)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(history=st.lists(st.lists(BLOCKS, min_size=1, max_size=3), min_size=2, max_size=4))
def test_a_result_never_moves_as_the_config_changes(tmp_path_factory, history):
    folder, homes = tmp_path_factory.mktemp("plan"), {}
    for blocks in history:
        plan = make_plan(check_config(config_of(*blocks)), folder)
        for request in plan.requests:
            for stage in stages_for(request.measures):
                batch = plan.home(request.case, stage)
                assert STAGES[stage] in (None, *batch.work[request.case])
                path = batch.path(stage)
                assert homes.setdefault((request.case, stage), path) == path
                path.parent.mkdir(exist_ok=True)
                path.touch()
        plan.save()
        assert Plan.load(folder) == plan


def test_a_case_dropped_from_an_unfinished_batch_is_not_run(tmp_path):
    plan = make_plan(check_config(config_of({"count": [5, 300]})), tmp_path)
    plan.save()
    (tmp_path / "nodes").mkdir()
    plan.batches[0].path("nodes").touch()
    (batch,) = make_plan(check_config(config_of({"count": 300})), tmp_path).batches
    assert [case.count for case in batch.work] == [300]
