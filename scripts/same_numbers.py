"""Check that two report folders hold the same numbers, timings apart. Exit status 1 if not."""

import argparse
import csv
import math
import sys
from pathlib import Path

TABLES = ("results.csv", "spectra.csv", "geometry.csv")
TIMING = ("_seconds", "_spread", "repeats", "machine", "busy")
TOLERANCE = 1e-9  # relative; counts and text must be equal


def differences(first: Path, second: Path) -> list[str]:
    """A line for each file that one folder lacks, and for each cell that differs."""
    files = [{str(path.relative_to(top)) for path in top.rglob("*")} for top in (first, second)]
    found = [f"{name}: in one folder only" for name in sorted(files[0] ^ files[1])]
    for table in TABLES:
        old, new = _rows(first / table), _rows(second / table)
        if len(old) != len(new):
            found.append(f"{table}: {len(old)} rows against {len(new)}")
            continue
        found += [
            f"{table}, {a['case']}, {column}: {a[column]} against {b[column]}"
            for a, b in zip(old, new, strict=True)
            for column in a
            if not _same(column, a[column], b[column])
        ]
    return found


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _same(column: str, a: str, b: str) -> bool:
    if column.endswith("_seconds"):
        return bool(a) == bool(b)
    if a == b or column.endswith(TIMING):
        return True
    try:
        return not a.isdigit() and math.isclose(float(a), float(b), rel_tol=TOLERANCE)
    except ValueError:
        return False


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs=2, metavar="REPORT")
    lines = differences(*parser.parse_args().folders)
    print("\n".join(lines) or "The numbers are the same.")
    sys.exit(bool(lines))
