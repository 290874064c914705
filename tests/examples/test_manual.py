"""The code in the user's manual runs. A block that starts with `# NAME` is the file NAME."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest

from drbfpu.cli import main

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "page", ["../README", "tutorial", "problem-file", "command-line", "python-api"]
)
def test_page(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```(python|sh|yaml|csv)\n(.*?)```", text, re.DOTALL)
    assert blocks
    names = {}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif language == "sh":
            program, *arguments = shlex.split(code)
            assert (program, main(arguments)) == ("drbfpu", 0)
        else:
            file = code.split()[1]
            Path(file).write_text(code, encoding="utf-8")
            if language == "yaml" and f"drbfpu solve {file}" not in text:
                assert main(["solve", file]) == 0
    assert "warning:" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
