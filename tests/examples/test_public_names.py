"""Each public name is typed and documented. Pytest runs the docstrings' examples."""

import ast
import doctest
import inspect
import re
from pathlib import Path

import pytest

import drbfpu


@pytest.mark.parametrize("name", drbfpu.__all__)
def test_docstring_has_parameters_and_an_example(name):
    public = getattr(drbfpu, name)
    text = inspect.cleandoc(public.__doc__)
    assert any(example.want for example in doctest.DocTestParser().get_examples(text))
    section = re.search(r"^Parameters\n-+\n(.*?)\n\n", text, re.S | re.M)
    assert section
    if not (inspect.isclass(public) and issubclass(public, Exception)):
        called = public.__call__ if name == "Solution" else public
        heads = re.findall(r"^\w[\w, ]*", section[1], re.M)
        listed = set(re.findall(r"\w+", " ".join(heads)))
        assert set(inspect.signature(called).parameters) - {"self"} <= listed


def test_a_type_checker_sees_each_name_where_the_loader_finds_it():
    tree = ast.parse(Path(drbfpu.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    seen = {alias.asname: node.module for node in imports for alias in node.names if alias.asname}
    assert seen == {name: getattr(drbfpu, name).__module__ for name in drbfpu.__all__}
