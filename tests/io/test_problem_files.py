import json

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from drbfpu import InputError, Method, Solver
from drbfpu.drivers.solve import assemble
from drbfpu.io import problem_file
from drbfpu.io.problem_file import read_problem_file

CLEAN = """\
domain: {disk: {centre: [0, 0], radius: 1.5}, name: côté}
nodes: {count: 200, kind: halton, seed: 1}
operator: -laplacian(u) + u
source: x**2 + 0.00000001
boundary:
  - {where: y > 0, neumann: "max(x, y)"}
  - {part: côté, robin: {a: 1, b: 0.5, value: 0}}
method: {name: d-rbf-pu, degree: 3}
solver: {name: direct, tolerance: 0.00000001}
"""
DATA = yaml.safe_load(CLEAN)
FORMS = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "block style": yaml.safe_dump(DATA),
    "JSON": json.dumps(DATA | {"exact": None}, separators=(",", ":")),
    "JSON with tabs": json.dumps(DATA, indent="\t"),
    "exponents and carets": CLEAN.replace("0.00000001", "1e-8").replace("**", "^"),
    "count as 2e2": CLEAN.replace("200", "2e2"),
    "decimal commas": CLEAN.replace("1.5", "1,5").replace("0.5", "0,5"),
    "comma in an unquoted formula": CLEAN.replace('"', ""),
    "upper case": CLEAN.replace("nodes", "NODES").replace("d-rbf-pu", "D-RBF-PU"),
    "American": CLEAN.replace("centre", "center"),
    "title and empty rows": "# My rod\n---\n" + CLEAN.replace("\n", "\n\n"),
    "no-break spaces": CLEAN.replace(": ", ":\u00a0"),
    "anchors": CLEAN.replace("[0, 0]", "[&zero 0, *zero]"),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "p.yaml").write_bytes(text.encode(encoding))
        return read_problem_file(tmp_path / "p.yaml")

    return read_text


@pytest.mark.parametrize("form", FORMS)
def test_resaved_forms_give_the_same_system(read, form):
    expected = assemble(read(CLEAN).problem(), Method(degree=3))
    for encoding in ("utf-8-sig", "utf-16"):
        file = read(FORMS[form], encoding)
        system = assemble(file.problem(), file.method)
        assert file.solver == Solver("direct", 1e-8)
        np.testing.assert_array_equal(system.rhs, expected.rhs)
        assert (system.matrix != expected.matrix).nnz == 0


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("source", "sorce", 4, "Did you mean 'source'"),
        ("boundary", "boundry", 5, "Did you mean 'boundary'"),
        ("radius", "raduis", 1, "Did you mean 'radius'"),
        ("disk", "disc", 1, "Did you mean 'disk'"),
        ("halton", "haltn", 2, "Did you mean 'halton'"),
        ("neumann", "neuman", 6, "Did you mean 'neumann'"),
        ("value", "valeu", 7, "Did you mean 'value'"),
        ("degree", "degre", 8, "Did you mean 'degree'"),
        ("d-rbf-pu", "drbfpu", 8, "Did you mean 'd-rbf-pu'"),
        ("direct", "drect", 9, "Did you mean 'direct'"),
        ("x**2", "sine(x)", 4, "Did you mean 'sin'"),
        ("laplacian", "laplacien", 3, "Did you mean 'laplacian'"),
        ("x**2", "z", 4, "2D"),
        ("x**2", "t", 4, "no time"),
        ("+ u", "+ t*u", 3, "no time"),
        ("x**2", "nx", 4, "boundary"),
        ("y > 0", "y", 6, "true or false"),
        ("value: 0", "value: exact", 7, "no exact solution"),
        ("neumann:", "dirichlet: 1, neumann:", 6, "exactly one"),
        ("count: 200", "count: 200, spacing: 0.1", 2, "exactly one"),
        ("count: 200", "count:200", 2, "space after the colon"),
        ("count: 200", "count: 2,000", 2, "decimals or thousands"),
        ("count: 200", "count: 2.000", 2, "decimals or thousands"),
        ("count: 200", "count: 2.5", 2, "whole number"),
        ("count: 200", "spacing: -1", 2, "above 0"),
        ("1.5", "nan", 1, "finite"),
        ("[0, 0]", "[0,5, 0]", 1, "2 coordinates"),
        ("x**2 + 0.00000001", "", 4, "nothing"),
        ("operator", "Source", 4, "twice, first on line 3"),
        ("x**2", "!!float 1 #", 4, "tag"),
        ("  - {part", "\t- {part", 7, "not valid YAML"),
        ("method:", "---\nmethod:", 9, "second document"),
        ("method: {", "time: {end: 1, step: 0.1}\nmethod: {", 8, "'initial' is missing"),
        ("name: d-rbf-pu", "name: rbf-pu, weights: nearest", 8, "nearest"),
        ("count: 200, kind: halton, seed: 1", "file: absent.csv", 2, "no file"),
    ],
)
def test_errors_name_the_line_and_the_remedy(read, old, new, line, message):
    with pytest.raises(InputError, match=rf"p\.yaml, line {line}: .*{message}"):
        read(CLEAN.replace(old, new))


def test_oversize_documents_are_refused(read):
    doubling = "a0: &a0 [1, 1]\n" + "".join(
        f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)
    )
    for text, message in [
        (doubling, "aliases"),
        ("domain: &a {union: [*a]}", "undefined"),
        ("domain: " + "[" * 10_000, "nest"),
        (CLEAN + "#" * 1_000_001, "above the limit"),
    ]:
        with pytest.raises(InputError, match=message):
            read(text)


@pytest.mark.parametrize("request_", ["count: 1e9", "spacing: 1e-5", "spacing: 1e-5*(2 + x)"])
def test_too_many_nodes_are_refused_before_any_is_made(read, monkeypatch, request_):
    monkeypatch.setattr(problem_file, "place_nodes", lambda *a, **k: pytest.fail("generated"))
    with pytest.raises(InputError, match=r"line 2: .*\d GB"):
        read(CLEAN.replace("count: 200", request_)).problem()


def test_a_count_overrides_the_file_and_keeps_its_grading(read):
    file = read(CLEAN.replace("count: 200, kind: halton", "spacing: 0.2*(2 + x)"))
    points = file.problem(count=1500).nodes.points
    assert len(points) == pytest.approx(1500, rel=0.1)
    assert np.mean(points[:, 0] < 0) > 0.7


@pytest.mark.parametrize(
    ("domain", "volume"),
    [
        ("square", 1),
        ("{ball: {centre: [0, 0, 0], radius: 2}}", 32 * np.pi / 3),
        ("{polygon: [[0, 0], [pi, 0], [0, 2]]}", np.pi),
        ("{union: [square, {box: {min: [0.5, 0], max: [2, 1]}}]}", 2),
        ("{intersection: [square, disk]}", np.pi / 4),
        ("{difference: [disk, square, {box: {min: [-1, -1], max: [0, 1]}}]}", np.pi / 4),
    ],
)
def test_shapes(read, domain, volume):
    file = read(f"domain: {domain}\n" + CLEAN.split("\n", 1)[1])
    assert file.domain.volume == pytest.approx(volume, rel=1e-2)


def test_the_files_read_are_listed(read, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/n.csv").write_text("x,y,nx,ny\n0,0,1,0\n")
    file = read("nodes: {file: sub\\n.csv}\nboundary: [{dirichlet: 0}]")
    assert file.files == (tmp_path / "p.yaml", tmp_path / "sub/n.csv")


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 12),
    st.sampled_from([*"{}[],:-&*!?\n\0'", "", "null", "[]", "{}", "1e999", ": ", "- "]),
)
def test_any_edit_is_read_or_refused(tmp_path_factory, start, length, insert):
    path = tmp_path_factory.getbasetemp() / "any.yaml"
    path.write_text(CLEAN[:start] + insert + CLEAN[start + length :], encoding="utf-8")
    try:
        assert read_problem_file(path).dim == 2
    except InputError as error:
        assert "any.yaml" in str(error)
