"""The code in the user's manual runs. A block that starts with `# NAME` is the file NAME."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest
import yaml

from drbfpu.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@every_page
@pytest.mark.filterwarnings("error::drbfpu.InputWarning")
def test_page(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    Path("data/smoke/matrices").mkdir(parents=True)  # as a run of the workflow leaves it
    shutil.copy(ROOT / "tests/workflow/kept/v2/matrices.h5", "data/smoke/matrices")
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"```(python|sh|yaml|csv)\n(.*?)```", text, re.DOTALL)
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "sh":
            program, *arguments = shlex.split(code)
            assert (program, main(arguments)) == ("drbfpu", 0)
        elif not code.startswith("# "):
            assert yaml.safe_load(code)  # a piece of a config
        else:
            file = code.split()[1]
            Path(file).write_text(code, encoding="utf-8")
            if language == "yaml" and f"drbfpu solve {file}" not in text:
                assert main(["solve", file]) == 0
    warned = re.findall(r"warning: (.*)", capsys.readouterr().err)
    shown = tuple(re.findall(r"`warning: (.*?) …`", text))
    assert bool(warned) == bool(shown) and all(line.startswith(shown) for line in warned)


def test_the_manual_is_short():
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) <= 16_000


@every_page
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
