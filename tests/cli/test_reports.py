"""The summary, the JSON, the page and the progress lines."""

import json
import re
import sys
import threading
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

import drbfpu
from drbfpu import runtime
from drbfpu.io import status
from drbfpu.io.summary import as_json

BAR = "domain: {box: {min: [0, 0], max: [2, 1]}}\nnodes: {count: 200}\n"
# u = x² + x, so 1 leaves on the left and 5 enter on the right.
FLOWS = BAR + (
    "source: -2\n"
    "boundary: [{where: x == 0, dirichlet: 0}, {where: x == 2, dirichlet: 6}, {flux: 0}]\n"
)
MARKUP = "</dt><script>alert('&amp;')</script>{{ 7*7 }}"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts += [data.strip()] * bool(data.strip())


def test_the_summary_has_the_flows_in_a_column(solve):
    out = solve(FLOWS).out
    assert "recipe weak" in out and "u from 0 to 6\n" in out
    assert re.search(r"^estimate +error \S+ of the range, near \(", out, re.MULTILINE)
    assert out.endswith(
        "flows     boundary entry  inflow of u\n"
        "          1: x == 0                -1\n"
        "          2: x == 2                 5\n"
        "          3: the rest               0\n"
        "          sum                       4\n"
    )


def test_the_summary_has_eigenvalues_and_rounds(solve):
    text = BAR + "eigenvalues: 2\naccuracy: 1e-2\nboundary: [{dirichlet: 0}]"
    modes, rounds = solve(text).out.split("\neigenvalues")[1].split("refinement")
    found = [float(line.split()[1]) for line in modes.splitlines()[1:]]
    assert found == pytest.approx([1.25 * np.pi**2, 2 * np.pi**2], rel=1e-2)
    assert float(rounds.split()[-1]) < 1e-2


def test_json_is_strict():
    found = {"a": [np.nan, np.float32(2)], "b": {"c": np.array([-np.inf, 1])}, "d": np.int64(3)}
    assert json.loads(as_json(found)) == {"a": [None, 2], "b": {"c": [None, 1]}, "d": 3}


def test_the_page_is_whole_and_users_text_stays_text(solve):
    region = "{box: {min: [1, -1], max: [3, 2]}}"
    text = FLOWS + "operator: -div(k*grad(u))\n"
    text += f'constants: {{k: 1}}\nmaterials: [{{name: "{MARKUP}", region: {region}, '
    assert solve(text + "constants: {k: 1}}]", "--out=u.html").status == 0
    page = Page("u.html")
    assert MARKUP in page.texts and "script" not in page.tags
    assert all(link.startswith("data:") for link in page.links)
    assert b64decode(page.links[-1].split(",")[1]).startswith(b"\x89PNG")
    assert "1: x == 0|-1|2: x == 2|5|3: the rest|0|sum|4" in "|".join(page.texts)


def test_warnings_reach_the_page_through_a_saved_solution(solve):
    run = solve(BAR + "boundary: [{where: y == 0, dirichlet: 1}, {dirichlet: 0}]", "--out=u.h5")
    said = [line[9:] for line in run.err.splitlines() if line.startswith("warning: ")]
    drbfpu.load_solution("u.h5").save("u.html")
    assert said and set(said) <= set(Page("u.html").texts)


def test_newton_steps_are_milestones(solve, monkeypatch):
    lines = []
    monkeypatch.setattr(status.Status, "announce", lambda _, text: lines.append(text))
    solve(BAR + "operator: -laplacian(u) - exp(u)\nboundary: [{dirichlet: 0}]")
    assert [line.split(",")[0] for line in lines[:2]] == ["Newton step 1", "Newton step 2"]


@pytest.mark.parametrize("terminal", [False, True])
def test_milestones_stay_in_view(monkeypatch, capsys, terminal):
    monkeypatch.setattr(status, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    shown, said = status.Status(), threading.Event()
    say = shown.say
    monkeypatch.setattr(shown, "say", lambda line: (say(line), said.set()))
    with runtime.progress(shown.update, shown.announce):
        runtime.announce("round 1")
        assert not said.is_set()  # a short run is silent
        with shown.shown():
            assert said.wait(120)
            runtime.announce("round 2")
            runtime.report("iterating", 0, 0)
    assert re.findall(r"s\] (round \d)\n", capsys.readouterr().err) == ["round 1", "round 2"]
