import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drbfpu import InputError
from drbfpu.io import table
from drbfpu.io.node_table import read_node_table, read_points
from drbfpu.io.outputs import write_table

CLEAN = "x,y,nx,ny,part\n0,1e-8,-0.6,-0.8,côté\n1250.5,0.25,1,0,wall\n0.5,-0.375,,,\n"
HEADER, BODY = CLEAN.split("\n", 1)


def cells(change, delimiter=","):
    return "".join(delimiter.join(change(line.split(","))) + "\n" for line in CLEAN.splitlines())


FORMS = {
    "clean": CLEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.strip(),
    "semicolons": cells(list, ";"),
    "decimal commas": cells(list, ";").replace(".", ","),
    "decimal commas and tabs": cells(list, "\t").replace(".", ","),
    "decimal commas and spaces": cells(list, " ").replace(".", ","),
    "quoted decimal commas": cells(lambda row: [f'"{cell}"' for cell in row]).replace(".", ","),
    "tabs": cells(list, "\t"),
    "aligned spaces": cells(lambda row: [f"{cell:>9}" for cell in row], " "),
    "spaces after commas": cells(list, ", "),
    "upper case": HEADER.upper() + "\n" + BODY,
    "reordered": cells(reversed),
    "extra columns": cells(lambda row: ["#7" if row[0] != "x" else "id", *row, '"a,b"']),
    "trailing separator": cells(lambda row: [*row, ""]),
    "short rows": CLEAN.replace(",,,", ""),
    "title": "Nodes of the plate, 2 holes\n\n" + CLEAN,
    "title naming the axes": "x y coordinates\n" + CLEAN,
    "Excel's hint": "sep=;\n" + cells(list, ";"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,\n  \n"),
    "comments": "# made by hand\n" + CLEAN.replace("wall\n", "wall\n# 9,9,0,0,\n#interior\n"),
    "numpy.savetxt": "# x,y,nx,ny,part\n" + BODY.replace(",", " "),
    "units": "X (mm),Y [mm],n_x,Normal Y,Part\n" + BODY,
    "row of units": HEADER + "\nmm,mm,-,-,\n" + BODY,
    "two files joined": CLEAN.replace("wall\n", f"wall\n{HEADER}\n"),
    "no header": BODY,
    "Fortran and typographic": CLEAN.replace("1e-8", "1.0D-08").replace("-0.6", "−0.6"),
    "decomposed accents": CLEAN.replace("ô", "o\u0302"),
}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "nodes.csv").write_bytes(text.encode(encoding))
        return tmp_path / "nodes.csv"

    return write


@pytest.mark.parametrize("form", FORMS)
def test_resaved_forms_read_alike(file, form):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        read = read_node_table(file(FORMS[form], encoding))
        assert read.points.tolist() == [[0, 1e-8], [1250.5, 0.25], [0.5, -0.375]]
        assert read.normals.tolist() == [[-0.6, -0.8], [1, 0], [0, 0]]
        assert read.parts == ["côté", "wall", ""]


def test_a_code_page_matters_only_in_part_names(file):
    assert len(read_points(file("Größe\nx,y,note\n1,2,é\n", "cp1252"), 2)) == 1
    with pytest.raises(InputError, match=r"line 2.*UTF-8"):
        read_node_table(file(CLEAN, "cp1252"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2\n", "no header"),
        ("x,y,X\n1,2,3\n", "two columns named x"),
        ("x,y\n1,2\n\nnan,3\n", "line 4: x is 'nan'"),
        ("x,y\n1,2\n#N/A,#N/A\n", "line 3: x is '#N/A'"),
        ("x,y\nn/a,n/a\n1,2\n", "line 2: x is 'n/a'"),
        ("x,y\n1,2\n3\n", "line 3: y is empty"),
        ("x,y\n0,5,0,25\n", "line 2.*decimal commas"),
        ("x;y\n1,250;3\n", "decimals or thousands"),
        ("x;y\n0,5;1.250\n", "decimal mark"),
        ("x (mm),y (m)\n1,2\n", "different units"),
        ("x,y,nx,ny\n0,0,1\n", "line 2.*empty component"),
        ("x,y,z,nx,ny\n0,0,0,1,0\n", "nz in 3D"),
        ("x y nx ny a b\n0 0 1 0 5 5\n1 1 5 5\n", "line 3.*4 cells"),
        ('x,y,part\n0,0,"a\n1,1,b\n2,2,c\n', "line 2.*quotation mark"),
        ("0,0,3,7\n", "not a unit normal"),
        ("0,0,3\n", "3 columns and no header"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_unclear_files_are_refused_with_the_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_node_table(file(text))


def test_points_must_have_the_problems_dimension(file):
    assert read_points(file("Y,X,z,u\n1,2,0,9\n"), 2).tolist() == [[2, 1]]
    assert read_points(file("1 2 3\n"), 3).tolist() == [[1, 2, 3]]
    for text, dim in [("x,y,z\n1,2,3\n", 2), ("x,y\n1,2\n", 3), ("1,2,3\n", 2)]:
        with pytest.raises(InputError, match=r"z|columns"):
            read_points(file(text), dim)


def test_size_limits(file, monkeypatch):
    monkeypatch.setattr(table, "MAX_NODES", 100)
    with pytest.raises(InputError, match="more than 100 rows"):
        read_points(file("x,y\n" + "1,2\n" * 400), 2)
    monkeypatch.setattr(table, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="above the limit"):
        read_points(file(CLEAN), 2)


finite = st.floats(allow_nan=False, allow_infinity=False)


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.tuples(finite, finite, finite), min_size=1, max_size=5))
def test_written_tables_read_back_exactly(tmp_path_factory, rows):
    path, stream = tmp_path_factory.getbasetemp() / "round-trip.csv", io.StringIO()
    write_table(stream, np.array(rows), {"u": np.zeros(len(rows))})
    path.write_text(stream.getvalue())
    np.testing.assert_array_equal(read_points(path, 3), rows)


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(
    st.sampled_from(["", "x,y\n", "x y nx ny\n"]),
    st.lists(st.sampled_from([*'xy12.,;\t \n"#-\0', "nx", "part"]), max_size=20),
)
def test_any_text_is_read_or_refused(tmp_path_factory, header, tokens):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(header + "".join(tokens))
    try:
        assert np.isfinite(read_node_table(path).points).all()
    except InputError as error:
        assert "any.csv" in str(error)


@pytest.mark.parametrize("spelling", ["WALL", "wall.", "ｗａｌｌ"])
def test_two_spellings_of_a_part_are_refused(tmp_path, spelling):
    path = tmp_path / "nodes.csv"
    path.write_text(f"{CLEAN}3,4,0,1,{spelling}\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 5.*looks like 'wall' on line 3"):
        read_node_table(path)
