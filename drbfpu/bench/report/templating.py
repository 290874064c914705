"""Fill the page templates. Text is escaped for HTML or for Markdown, by the template's name."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from drbfpu.io.atomic import replacing

_TEMPLATES = Path(__file__).parent / "templates"


def _markdown_text(value: object) -> str:
    if hasattr(value, "__html__"):  # marked `safe`, as an encoded address is
        return str(value)
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(str(value).splitlines()))


def render(template: Path | str, out: Path, **context: Any) -> None:
    """Write `out` from a template: a name in templates/, or a path that may extend those."""
    template = _TEMPLATES / template
    html = ".html" in template.suffixes
    environment = Environment(
        loader=FileSystemLoader([template.parent, _TEMPLATES]),
        autoescape=html,
        finalize=None if html else _markdown_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    text = environment.get_template(template.name).render(context)
    with replacing(out) as temporary:
        temporary.write_text(text, encoding="utf-8")
