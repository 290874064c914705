import csv
import json
import math
import os
import re
import shutil
import subprocess
from html import unescape
from itertools import combinations

import pytest
from matplotlib.colors import to_rgb

from drbfpu.bench.report.page import Page, Picture, Section
from drbfpu.bench.report.page import write_page as write_any_page
from drbfpu.bench.report.paper.figures import charts, draw
from drbfpu.bench.report.paper.page import write_claims, write_page
from drbfpu.bench.report.paper.results import read_results
from drbfpu.bench.report.reference import publish
from drbfpu.bench.report.style import looks, method_colour, new_figure, save_figure
from drbfpu.errors import InputError

MARKUP = "<b>bold</b> | *starred*"
FOURTH = "=fourth $x^$"
# Reports what the browser made of the page: the images that failed, the links that lead nowhere
# within it, the targets of the others, and how far it overflows a phone's screen.
PROBE = """<script>addEventListener("load", () => {
  const links = [...document.links].map(a => a.getAttribute("href"));
  document.documentElement.style.width = "360px";
  document.body.textContent = JSON.stringify({
    images: document.images.length,
    broken: [...document.images].filter(i => !i.naturalWidth).map(i => i.src),
    dangling: links.filter(h => h[0] == "#" && !document.getElementById(h.slice(1))),
    files: links.filter(h => h[0] != "#"),
    sources: [...document.querySelectorAll("[src], link")].map(e => e.src || e.href),
    overflow: document.body.scrollWidth - document.body.clientWidth,
  });
})</script>"""


def finish(folder):
    for experiment in read_results(folder)["experiment"].unique():
        draw(experiment, folder, folder / "figures")
    write_claims(folder, folder / "claims.csv")
    write_page(folder)
    return folder


@pytest.fixture
def report(cases, run_folder):
    rows = cases("fig4", seed=[0, 1], noise=0.1)
    rows += cases("fig4", degree=[3, 5, 6], count=[1000, 4000, 64000])
    rows += cases("fig4", count=64000, status="failed", reason=MARKUP)
    rows += cases(
        "plate", domain="plate", method=["d-rbf-pu", FOURTH], reference="finest", busy=True
    )
    return finish(run_folder(rows, cuts={"fig4": MARKUP}))


def test_the_page_says_what_was_cut_failed_or_doubtful(report):
    page, summary = ((report / name).read_text("utf-8") for name in ("index.html", "summary.md"))
    for text in (page, summary):
        assert "the finest run is the reference" in text
        assert "6 of 21 timings were taken while the machine was busy" in text
        assert "abc123" in text
        assert MARKUP not in text
    assert "1 of 16 cases failed" in page
    assert unescape(page).count(MARKUP) == 2
    assert r"\<b\>bold\</b\> \| \*starred\*" in summary
    with (report / "figures" / "plate.csv").open(encoding="utf-8") as file:
        assert {row["method"] for row in csv.DictReader(file)} == {"d-rbf-pu", f"'{FOURTH}"}
    assert "failed" in (report / "figures" / "fig4.csv").read_text("utf-8")


def test_a_legend_has_each_method_with_its_order_and_failures(cases, run_folder):
    rows = cases("fig9", rate=3) + cases("fig9", method="fourth", rate=5)
    rows += cases("fig9", method="rbf-fd", status="blown-up")
    folder = run_folder(rows)
    results = read_results(folder)
    figure, _ = charts("fig9", results)["fig9"].drawing.draw(results, folder)
    (axes,) = figure.axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [
        "D-RBF-PU: order 3.0",
        "fourth: order 5.0",
        "RBF-FD: 3 of 3 failed",
    ]
    assert len({method_colour(m) for m in ("d-rbf-pu", "rbf-pu", "rbf-fd", "fourth")}) == 4
    (crosses,) = (line for line in axes.lines if line.get_marker() == "x")
    assert list(crosses.get_xdata()) == [1000, 4000, 16000]


def test_the_curves_of_a_panel_differ_in_hue():
    colours = [to_rgb(look["color"]) for look in looks(["d-rbf-pu"] * 4 + ["rbf-fd"] * 2)]
    assert min(math.dist(a, b) for a, b in combinations(colours, 2)) > 0.25


def test_two_machines_are_named_and_kept_apart(cases, run_folder):
    folder = run_folder(cases("mine") + cases("mine", method="rbf-fd", machine="two"))
    write_page(folder)
    page = (folder / "index.html").read_text("utf-8")
    assert "2 machines (one, two)" in page
    assert "Cost of the same error" not in page


def test_publishing_replaces_the_paper_run_and_spares_the_peers(report, tmp_path_factory):
    reference = tmp_path_factory.mktemp("reference")
    for old in ("peers/index.html", "figures/stale.png"):
        (reference / old).parent.mkdir()
        (reference / old).write_text("old")
    report = shutil.copytree(report, tmp_path_factory.mktemp("runs") / "paper")
    publish(report, reference)
    assert not (reference / "figures/stale.png").exists()
    assert (reference / "peers/index.html").read_text() == "old"
    page = (reference / "index.html").read_text("utf-8")
    links = re.findall(r'(?:href|src)="([^"#:]+)"', page)
    assert {"peers/index.html", "figures/fig4.pdf"} <= set(links)
    assert all((reference / link).is_file() for link in links)

    publish(shutil.copytree(report, report.with_name("other")), reference)
    assert (reference / "other/figures/fig4.csv").is_file()
    for name in ("index.html", "summary.md"):
        text = (reference / name).read_text("utf-8")
        assert text.count(f"other/{name}") == text.count(f"peers/{name}") == 1

    page = (reference / "index.html").read_text("utf-8")
    (report / "figures/fig4.pdf").unlink()
    with pytest.raises(InputError, match=r"no figures/fig4\.pdf"):
        publish(report, reference)
    assert (reference / "index.html").read_text("utf-8") == page


def test_a_picture_without_data_is_published_alone(cases, run_folder, tmp_path_factory):
    report = run_folder(cases("mine"))
    (report / "claims.csv").touch()
    save_figure(new_figure(1, 1, height=1), None, report / "figures", "bare_field")
    shown = Section("one", "One", pictures=[Picture("bare_field", "A field.", files=False)])
    write_any_page(Page("Other", "Lead.", sections=[shown]), report)
    publish(report, reference := tmp_path_factory.mktemp("reference"))
    assert [file.name for file in reference.glob("*/figures/*")] == ["bare_field.png"]


def test_the_page_loads_offline_in_a_browser(report, tmp_path_factory):
    browser = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if browser is None:
        pytest.skip("no Chromium on PATH")
    probed = report / "probed.html"
    probed.write_text((report / "index.html").read_text("utf-8") + PROBE, encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tmp_path_factory.mktemp('profile')}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [browser, *flags, "--dump-dom", probed.as_uri()]
    dom = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=300, check=True
    ).stdout
    seen = json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert (seen["images"], seen["broken"], seen["dangling"], seen["overflow"]) == (2, [], [], 0)
    assert seen["files"] and all((report / link).is_file() for link in seen["files"])
    assert all(source.startswith(("file:", "data:")) for source in seen["sources"])
