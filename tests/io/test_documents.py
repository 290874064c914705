"""YAML's merges, configs as plain data, and HDF5 files that others hold open."""

import random
import subprocess
import sys
from collections import ChainMap
from pathlib import Path

import h5py
import pytest
import yaml

from drbfpu import InputError
from drbfpu.io.document import read_data, read_document
from drbfpu.io.hdf5 import read_hdf5, write_hdf5


def read(tmp_path, text):
    (tmp_path / "c.yaml").write_text(text)
    return read_data(tmp_path / "c.yaml")


def test_own_keys_win_a_merge_and_then_the_earlier_parents(tmp_path):
    rng = random.Random(0)
    for _ in range(30):
        lines, expected = [], {}
        for k in range(5):
            own = {key: rng.randrange(99) for key in rng.sample("abcdef", 2)}
            parents = rng.sample(list(expected), rng.randint(0, k))
            expected[f"m{k}"] = dict(ChainMap(own, *map(expected.get, parents)))
            pairs = [f"{key}: {value}" for key, value in own.items()]
            pairs.insert(rng.randrange(3), f"<<: [{', '.join('*' + name for name in parents)}]")
            lines.append(f"m{k}: &m{k} {{{', '.join(pairs)}}}")
        assert read(tmp_path, "\n".join(lines)) == expected


def test_a_merge_of_something_else_is_refused(tmp_path):
    (tmp_path / "p.yaml").write_text("a: &a {b: 1}\nc: {<<: [*a, 3]}")
    with pytest.raises(InputError, match="line 2: '<<' takes mappings"):
        read_document(tmp_path / "p.yaml")


def test_scalars_mean_what_they_look_like(tmp_path):
    found = read(tmp_path, "Aa: [0400, 08, 1_000, 1e-8, -.5, '7', 1:30, True, no, ~, 2d]\naa:")
    expected = [400, 8, 1000, 1e-8, -0.5, "7", "1:30", True, False, None, "2d"]
    assert repr(found) == repr({"Aa": expected, "aa": None})


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[2].glob("config/*.yaml")))
def test_shipped_configs_keep_their_meaning(path):
    def numbers(value):  # PyYAML leaves 1e-8 as text
        if isinstance(value, dict):
            return {key: numbers(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(numbers, value))
        try:
            return float(value)
        except (TypeError, ValueError):
            return value

    assert numbers(read_data(path)) == numbers(yaml.safe_load(path.read_text()))


def test_a_file_open_in_this_program_is_read(tmp_path):
    write_hdf5(tmp_path / "a.h5", "test", {"x": 3})
    with h5py.File(tmp_path / "a.h5"):
        assert read_hdf5(tmp_path / "a.h5", "test") == {"x": 3}


def test_a_file_that_another_program_holds_open_for_writing_is_read(tmp_path):
    write_hdf5(path := tmp_path / "a.h5", "test", {"x": 3})
    holder = "import h5py, sys\nwith h5py.File(sys.argv[1], 'r+'): input('open\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", holder, path], **pipes) as other:
        other.stdout.readline()
        assert read_hdf5(path, "test") == {"x": 3}
        other.communicate(b"\n")
