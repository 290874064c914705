"""HDF5 files: round trips, damage, versions and failed writes."""

import json
import subprocess
import sys

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from drbfpu.errors import InputError
from drbfpu.io.atomic import replacing
from drbfpu.io.hdf5 import FORMAT_VERSION, read_hdf5, read_header, write_hdf5

SAMPLE = {
    "points": np.arange(60.0).reshape(20, 3)[:, ::2],
    "parts": np.array(["", "Einlaß", "壁"]),
    "no_parts": np.array([], dtype=str),
    "work": {"count": 3, "share": 0.5, "busy": True, "reason": "", "nothing": {}},
}


def test_round_trip_keeps_values_and_types(tmp_path):
    write_hdf5(tmp_path / "a.h5", "nodes", {**SAMPLE, "absent": None}, {"degree": 4})
    found = read_hdf5(tmp_path / "a.h5", "nodes")
    np.testing.assert_equal(found, SAMPLE)
    assert [type(found["work"][key]) for key in ("count", "busy", "reason")] == [int, bool, str]
    assert read_hdf5(tmp_path / "a.h5", "nodes", "work") == SAMPLE["work"]
    assert read_header(tmp_path / "a.h5", "nodes")["case"] == {"degree": 4}


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    array=arrays.arrays(
        st.sampled_from(["f8", "f4", "i4", "i8", "?", "c16"]),
        arrays.array_shapes(min_side=0, max_side=4),
    ),
    text=st.text(st.characters(codec="utf-8", exclude_characters="\0")),
)
def test_any_array_and_text_survive(tmp_path_factory, array, text):
    path = tmp_path_factory.mktemp("any") / "a.h5"
    write_hdf5(path, "nodes", {"array": array, "text": text})
    found = read_hdf5(path, "nodes")
    np.testing.assert_array_equal(found["array"], array, strict=True)
    assert found["text"] == text


def test_h5py_alone_reads_data_and_provenance(tmp_path):
    write_hdf5(tmp_path / "a.h5", "nodes", SAMPLE)
    with h5py.File(tmp_path / "a.h5") as file:
        assert file.attrs["format_version"] == FORMAT_VERSION
        assert file["parts"].asstr()[1] == "Einlaß"
        provenance = json.loads(file.attrs["provenance"])
    assert provenance["versions"]["numpy"] == np.__version__
    assert provenance.keys() >= {"commit", "cpu", "blas", "threads"}


def test_damage_is_named_or_harmless(tmp_path):
    path = tmp_path / "a.h5"
    write_hdf5(path, "nodes", SAMPLE)
    whole = path.read_bytes()
    flips = [
        whole[:at] + bytes([whole[at] ^ 0x10]) + whole[at + 1 :] for at in range(0, len(whole), 23)
    ]
    refused = 0
    for content in (b"", whole[:100], whole[:-1], *flips):
        path.write_bytes(content)
        try:
            found = read_hdf5(path, "nodes")
        except InputError as error:
            assert str(path) in str(error) and "Delete it" in str(error)
            refused += 1
        else:
            np.testing.assert_equal(found, SAMPLE)  # the byte was padding
    assert refused > 50


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "a.h5"
    with pytest.raises(InputError, match="Cannot read"):
        read_hdf5(path, "nodes")
    h5py.File(path, "w").close()
    with pytest.raises(InputError, match="not written by drbfpu"):
        read_hdf5(path, "nodes")
    write_hdf5(path, "nodes", SAMPLE)
    with pytest.raises(InputError, match="kind 'nodes'"):
        read_hdf5(path, "solution")
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    with pytest.raises(InputError, match="Upgrade"):
        read_hdf5(path, "nodes")


def test_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_full_disk_is_an_os_error_and_leaves_nothing(tmp_path):
    script = """
import resource, numpy
from drbfpu.io.hdf5 import write_hdf5
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
try:
    write_hdf5("a.h5", "nodes", {"values": numpy.ones(100_000)})
except OSError:
    raise SystemExit(7)
"""
    assert subprocess.run([sys.executable, "-B", "-c", script], cwd=tmp_path).returncode == 7
    assert not list(tmp_path.iterdir())
