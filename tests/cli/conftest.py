from types import SimpleNamespace

import pytest

from drbfpu.cli import main


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    """Run `drbfpu solve` on a problem's text, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        (tmp_path / "p.yaml").write_text(text, encoding="utf-8")
        status = main(["solve", "p.yaml", *options])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
