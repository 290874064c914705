"""What `drbfpu compare` counts as a regression."""

import csv
import json

import pytest

from drbfpu.bench.compare import main
from drbfpu.errors import InputError


def report(folder, verdict="reproduced", numpy="2.0", evidence="same", **changes):
    """A run of two methods; `changes` apply to D-RBF-PU's row."""
    common = {"experiment": "cost", "error": 1e-4, "status": "ok", "machine": "m", "busy": False}
    common |= {"solve_seconds": 1, "setup_spread": 0.02, "solve_spread": 0.02}
    tables = {
        "results": [
            {**common, "case": "ours", "method": "d-rbf-pu", "setup_seconds": 1, **changes},
            {**common, "case": "rival", "method": "rbf-fd", "setup_seconds": 5},
        ],
        "claims": [
            {"claim": "faster", "paper": 5, "measured": 5, "verdict": verdict, "evidence": evidence}
        ],
    }
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
    (folder / "provenance.json").write_text(json.dumps({"versions": {"numpy": numpy}}))
    return folder


@pytest.mark.parametrize(
    ("changes", "status", "shown"),
    [
        ({}, 0, "Errors: no change"),
        ({"numpy": "2.1"}, 0, "versions.numpy: 2.0 -> 2.1"),
        ({"error": 1e-3}, 1, "REGRESSION cost ours: 0.0001 -> 0.001"),
        ({"error": 1.5e-4}, 0, "0.0001 -> 0.00015"),
        ({"error": 1e-5}, 0, "0.0001 -> 1e-05"),
        ({"error": "nan"}, 1, "0.0001 -> nan"),
        ({"status": "blown-up", "error": ""}, 1, "ok -> blown-up"),
        ({"verdict": "partly"}, 1, "reproduced -> partly"),
        ({"verdict": "not run at this size"}, 0, "reproduced -> not run"),
        ({"verdict": "partly", "evidence": "fewer"}, 0, "partly (from other cases)"),
        ({"verdict": "partly", "evidence": "", "case": "new"}, 0, "partly (from other cases)"),
        ({"verdict": "inconclusive"}, 0, "reproduced -> inconclusive"),
        ({"verdict": "depends on the implementation"}, 1, "REGRESSION faster"),
        ({"setup_seconds": 1.1}, 0, "Speed ratios: no change"),
        ({"setup_seconds": 2}, 1, "5 -> 2.5"),
        ({"setup_seconds": 0.5}, 0, "5 -> 10"),
        ({"setup_seconds": 2, "setup_spread": 3}, 0, "Speed ratios: no change"),
        ({"setup_seconds": 2, "busy": True}, 0, "busy machine"),
        ({"setup_seconds": 2, "machine": "other"}, 0, "different machines"),
        ({"setup_seconds": 2, "setup_spread": ""}, 0, "timed once"),
        ({"case": "renamed"}, 0, "1 only in A, 1 only in B"),
    ],
)
def test_changes(tmp_path, capsys, changes, status, shown):
    assert main(report(tmp_path / "a"), report(tmp_path / "b", **changes)) == status
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(("finest", "status"), [(2000, 1), (8000, 0)])
def test_errors_against_different_finest_runs_are_not_compared(tmp_path, finest, status):
    for name, nodes, error in (("a", 2000, 1e-3), ("b", finest, 1e-2)):
        (report(tmp_path / name) / "results.csv").write_text(
            "experiment,case,nodes,error,reference,status\n"
            f"plate,coarse,1000,{error},finest,ok\nplate,n{nodes},{nodes},,finest,ok\n"
        )
    assert main(tmp_path / "a", tmp_path / "b") == status


def test_unusable_folders_are_refused(tmp_path):
    a, b = report(tmp_path / "a"), report(tmp_path / "b")
    with pytest.raises(InputError, match="not a finished report"):
        main(a, tmp_path)
    whole = (b / "results.csv").read_text()
    for text, message in [
        (whole.replace("cost", "other"), "share no case"),
        (whole.replace("0.0001", "small"), "not a number"),
        (whole.replace("error", "mistake"), "no column 'error'"),
        (whole[:-20], "unequal length"),
    ]:
        (b / "results.csv").write_text(text)
        with pytest.raises(InputError, match=message):
            main(a, b)
