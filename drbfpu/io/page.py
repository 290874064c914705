"""One solve as a page that needs no other file."""

from base64 import b64encode
from io import BytesIO
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from drbfpu import __version__
from drbfpu.drivers.solution import Answer
from drbfpu.io.plot import write_png
from drbfpu.io.summary import facts, tables


def write_page(path: Path, solution: Answer) -> None:
    write_png(picture := BytesIO(), solution)
    png = picture.getvalue()
    width = int.from_bytes(png[16:20])  # in pixels, from the file's header
    environment = Environment(
        loader=PackageLoader("drbfpu.io"), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True,
    )  # fmt: skip
    page = environment.get_template("solution.html.j2").render(
        about=solution.about, facts=facts(solution), tables=tables(solution), time=solution.time,
        picture=b64encode(png).decode(), width=width, version=__version__,
    )  # fmt: skip
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
