"""Solutions as HDF5 files."""

from os import PathLike
from pathlib import Path

from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputError
from drbfpu.io.hdf5 import read_hdf5, write_hdf5

KIND = "saved-solution"


def write_solution(path: Path, solution: Answer) -> None:
    write_hdf5(path, KIND, solution.to_arrays())


def read_solution(path: str | PathLike[str]) -> Answer:
    """A solution that was saved as .h5. It can be evaluated, plotted and saved again."""
    arrays = read_hdf5(path, KIND)
    try:
        return Answer.from_arrays(arrays)
    except KeyError as error:
        raise InputError(f"{path} lacks the member {error}. Solve and save again.") from None
