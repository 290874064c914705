"""Publish a finished paper run as the committed reference."""

import shutil
from pathlib import Path

from drbfpu.bench.report.catalogue import entry
from drbfpu.bench.report.page import write_page
from drbfpu.bench.report.results import read_results
from drbfpu.errors import InputError
from drbfpu.io.atomic import replacing

MAX_BYTES = 10_000_000
_TABLES = ("results.csv", "claims.csv", "provenance.json")


def publish(paper_dir: Path, reference_dir: Path) -> None:
    """Copy a run's tables and figures and write its page there. peers/ is left as it is."""
    _require(paper_dir, list(_TABLES))
    figures = [
        f"figures/{name}.{suffix}"
        for experiment in read_results(paper_dir)["experiment"].unique()
        for name in entry(experiment).figures
        for suffix in ("png", "pdf", "csv")
    ]
    _require(paper_dir, figures)
    names = [*_TABLES, *figures]
    files = [*(paper_dir / name for name in names), *(reference_dir / "peers").rglob("*")]
    if (size := sum(file.stat().st_size for file in files)) > MAX_BYTES:
        raise InputError(
            f"The reference would take {size / 1e6:.1f} MB, over its limit of "
            f"{MAX_BYTES / 1e6:g} MB. Publish a run with fewer cases."
        )
    (reference_dir / "figures").mkdir(parents=True, exist_ok=True)
    for name in names:
        with replacing(reference_dir / name) as temporary:
            shutil.copyfile(paper_dir / name, temporary)
    write_page(reference_dir)
    for file in (reference_dir / "figures").iterdir():
        if f"figures/{file.name}" not in figures:
            file.unlink()


def _require(folder: Path, names: list[str]) -> None:
    if missing := [name for name in names if not (folder / name).is_file()]:
        raise InputError(f"{folder} has no {missing[0]}. Finish the run before publishing it.")
