"""Publish a finished run as the committed reference."""

import re
import shutil
from pathlib import Path
from urllib.parse import quote, unquote

from drbfpu.errors import InputError
from drbfpu.io.atomic import replacing, write_text

MAX_BYTES = 10_000_000
TOP_RUN = "paper"  # the others go into folders of their names below it
_ALWAYS = ("results.csv", "claims.csv", "provenance.json", "summary.md", "index.html")
_OTHERS = "<!-- other runs -->"
_LINKS = {
    "index.html": '<p>See also the <a href="{0}/index.html">{0} run</a>.</p>',
    "summary.md": "\n\nSee also the [{0} run]({0}/summary.md).",
}


def publish(run: Path, reference: Path) -> None:
    """Copy a run's tables and pages, and the figures that they show. Other runs stay."""
    home = reference if run.name == TOP_RUN else reference / run.name
    _require(run, list(_ALWAYS))
    pages = "".join((run / name).read_text(encoding="utf-8") for name in _LINKS)
    linked = re.findall(r'["(](figures/[^"/()]+\.(?:png|pdf|csv))[")]', pages)
    figures = sorted(set(map(unquote, linked)))
    _require(run, figures)
    old = {*home.glob("figures/*"), *(home / name for name in _ALWAYS)}
    kept = [file for file in reference.rglob("*") if file.is_file() and file not in old]
    size = sum(file.stat().st_size for file in [*kept, *(run / n for n in (*_ALWAYS, *figures))])
    if size > MAX_BYTES:
        raise InputError(
            f"The reference would take {size / 1e6:.1f} MB, over its limit of "
            f"{MAX_BYTES / 1e6:g} MB. Publish a run with fewer cases."
        )
    (home / "figures").mkdir(parents=True, exist_ok=True)
    for name in (*figures, *_ALWAYS):
        with replacing(home / name) as temporary:
            shutil.copyfile(run / name, temporary)
    for file in (home / "figures").iterdir():
        if f"figures/{file.name}" not in figures:
            file.unlink()
    _link_to_others(reference)


def _link_to_others(reference: Path) -> None:
    others = sorted(quote(page.parent.name) for page in reference.glob("*/index.html"))
    for name, link in _LINKS.items():
        if (page := reference / name).is_file():
            parts = page.read_text(encoding="utf-8").split(_OTHERS)
            if len(parts) == 3:
                parts[1] = "".join(map(link.format, others)) + "\n"
                write_text(page, _OTHERS.join(parts))


def _require(folder: Path, names: list[str]) -> None:
    if missing := [name for name in names if not (folder / name).is_file()]:
        raise InputError(f"{folder} has no {missing[0]}. Finish the run before publishing it.")
