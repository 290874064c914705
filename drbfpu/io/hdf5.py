"""Nested dictionaries of arrays as HDF5 files with a version, provenance and checksums.

A dictionary is a group and any other value a dataset; docs/hdf5.md gives the layout.
"""

import json
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from drbfpu.errors import InputError
from drbfpu.io.atomic import replacing
from drbfpu.io.provenance import provenance

FORMAT = "drbfpu"
FORMAT_VERSION = 2

FilePath = str | os.PathLike[str]
# Pairs may come from a generator, so that only one member is in memory at a time.
Members = Mapping[str, Any] | Iterable[tuple[str, Any]]


def write_hdf5(
    path: FilePath,
    kind: str,
    arrays: Members,
    case: Mapping[str, Any] | None = None,
    *,
    sync: bool = True,
) -> None:
    """Write arrays, scalars and text, whole or not at all. Values that are None are left out."""
    # Through a Python file, a full disk is an ordinary OSError. The 1.10 layout checksums
    # HDF5's own structures.
    with (
        replacing(path, sync=sync) as temporary,
        temporary.open("w+b") as stream,
        h5py.File(stream, "w", libver=("v110", "v110")) as file,
    ):
        _write_group(file, arrays)
        file.attrs["format_version"] = FORMAT_VERSION
        header = {
            "format": FORMAT,
            "kind": kind,
            "case": json.dumps(case or {}),
            "provenance": json.dumps(provenance()),
        }
        for name, text in header.items():
            file.attrs[name] = _stored(text)


def read_hdf5(path: FilePath, kind: str, group: str = "/") -> dict[str, Any]:
    """What `write_hdf5` was given, or one group of it."""
    with _opened(path, kind) as file:
        return _read_group(file[group])


def read_header(path: FilePath, kind: str) -> dict[str, Any]:
    """The `case` and the `provenance` of a file."""
    with _opened(path, kind) as file:
        return {name: json.loads(file.attrs[name]) for name in ("case", "provenance")}


@contextmanager
def _opened(path: FilePath, kind: str) -> Iterator[h5py.File]:
    try:
        stream = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    try:
        # Through a Python file, HDF5 does not mind who else has it open.
        with stream, h5py.File(stream, "r") as file:
            _check_header(file.attrs, path, kind)
            yield file
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(
            f"{path} is damaged or is not an HDF5 file ({error}). "
            "Delete it and run again the command that made it."
        ) from error


def _check_header(attributes: Mapping[str, Any], path: FilePath, kind: str) -> None:
    if "format" not in attributes or _loaded(np.asarray(attributes["format"])) != FORMAT:
        raise InputError(f"{path} was not written by drbfpu. Give a drbfpu {kind} file.")
    if (version := int(attributes["format_version"])) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this drbfpu reads up to version "
            f"{FORMAT_VERSION}. Upgrade drbfpu."
        )
    if (found := attributes["kind"].decode()) != kind:
        raise InputError(f"{path} is a file of kind '{found}'. Give one of kind '{kind}'.")


def _write_group(group: h5py.Group, members: Members) -> None:
    sums = {}
    for name, value in members.items() if isinstance(members, Mapping) else members:
        if isinstance(value, Mapping):
            _write_group(group.create_group(name), value)
            sums[name] = 0
        elif value is not None:
            group[name] = array = _stored(value)
            sums[name] = _crc(array)
        del value  # or it would outlive the making of the next one
    group.attrs["crc32"] = _combined(sums)


def _read_group(group: h5py.Group) -> dict[str, Any]:
    members: dict[str, Any] = {}
    sums = {}
    for name in group:
        item = group[name]
        if isinstance(item, h5py.Group):
            members[name], sums[name] = _read_group(item), 0
        else:
            array = item[...]
            members[name], sums[name] = _loaded(array), _crc(array)
    if _combined(sums) != group.attrs["crc32"]:
        raise ValueError(f"wrong checksum in group {group.name}")
    return members


def _stored(value: Any) -> np.ndarray:
    """Text becomes fixed-length UTF-8: HDF5 keeps variable-length text where no checksum covers."""
    array = np.asarray(value)
    if array.dtype.kind in "UOT":
        array = np.char.encode(np.array(array.tolist(), dtype=str), "utf-8")
        return np.asarray(array, dtype=h5py.string_dtype("utf-8", max(array.itemsize, 1)))
    return array


def _loaded(array: np.ndarray) -> Any:
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8") if array.size else np.empty(array.shape, dtype=str)
    return array.item() if array.ndim == 0 else array


def _crc(array: np.ndarray) -> int:
    return zlib.crc32(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)


def _combined(sums: Mapping[str, int]) -> int:
    return zlib.crc32("".join(f"{name}={sums[name]};" for name in sorted(sums)).encode())
