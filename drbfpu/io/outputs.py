"""Result files: checked before the work starts, and written all together or not at all."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from drbfpu.errors import InputError, suggestion
from drbfpu.io.atomic import replacing

if TYPE_CHECKING:
    from drbfpu.arrays import Floats
    from drbfpu.drivers.solution import Answer


def save(solution: Answer, path: str | os.PathLike[str]) -> None:
    """Write a .csv, .h5, .vtu, .png or .html file."""
    check_outputs([Path(path)])
    write_outputs(solution, [Path(path)])


def check_outputs(paths: Iterable[Path], inputs: Sequence[Path] = ()) -> None:
    """Refuse paths that cannot be written, or that would destroy an input."""
    for path in paths:
        if path.suffix.lower() not in _WRITERS:
            raise InputError(
                f"The extension of {path} names no format. {suggestion(path.suffix, _WRITERS)}"
            )
        _check_target(path, inputs)


def write_outputs(
    solution: Answer,
    paths: Iterable[Path],
    samples: tuple[Floats, dict[str, Floats]] | None = None,
    inputs: Sequence[Path] = (),
) -> None:
    """`samples` are points and values that CSV files hold in place of the nodes'."""
    with ExitStack() as renames:
        job = _Job(solution, samples, renames, inputs)
        try:
            for path in dict.fromkeys(paths):
                _WRITERS[path.suffix.lower()](job, path)
            renames.close()
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror or error}. "
                "Free some space, or choose another place."
            ) from None


def write_table(stream: TextIO, points: Floats, columns: dict[str, Floats]) -> None:
    """CSV, with the shortest digits that give each number back exactly."""
    stream.write(",".join([*"xyz"[: points.shape[1]], *columns]) + "\n")
    row = ",".join(["{!r}"] * (points.shape[1] + len(columns))) + "\n"
    for start in range(0, len(points), 50_000):
        block = slice(start, start + 50_000)
        stream.writelines(
            map(
                row.format,
                *points[block].T.tolist(),
                *(values[block].tolist() for values in columns.values()),
            )
        )


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    try:
        folder = Path(os.path.realpath(path)).parent
        if not folder.is_dir():
            raise InputError(f"The folder of {path} does not exist. Create it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device. Name a file.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input of this run. Choose another name for the result.")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"There is no permission to write {path}. Choose another place.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another name.") from None


@dataclass
class _Job:
    """The writers, which import their libraries only when they are used."""

    solution: Answer
    samples: tuple[Floats, dict[str, Floats]] | None
    renames: ExitStack
    inputs: Sequence[Path]

    def stage(self, path: Path) -> Path:
        """A temporary file, which becomes `path` once every file has been written."""
        _check_target(path, self.inputs)
        return self.renames.enter_context(replacing(path))

    def csv(self, path: Path) -> None:
        samples = self.samples or (self.solution.nodes.input_points, self.solution.columns())
        with self.stage(path).open("w", encoding="utf-8", newline="") as stream:
            write_table(stream, *samples)

    def hdf5(self, path: Path) -> None:
        from drbfpu.io.solution_file import write_solution

        write_solution(self.stage(path), self.solution)

    def vtu(self, path: Path) -> None:
        from drbfpu.io.vtk import write_vtu

        write_vtu(path, self.solution, self.stage)

    def png(self, path: Path) -> None:
        from drbfpu.io.plot import write_png

        write_png(self.stage(path), self.solution)

    def html(self, path: Path) -> None:
        from drbfpu.io.page import write_page

        write_page(self.stage(path), self.solution)


_WRITERS: dict[str, Callable[[_Job, Path], None]] = {
    ".csv": _Job.csv,
    ".h5": _Job.hdf5,
    ".vtu": _Job.vtu,
    ".png": _Job.png,
    ".html": _Job.html,
}
