"""Loading a researcher's own method from its file."""

import sys
from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from drbfpu.errors import InputError

ENTRY_POINT = "differentiation_matrix"


@cache
def load_method(file: str) -> Callable[..., Any]:
    """Run the file as a module and return its `differentiation_matrix`."""
    spec = spec_from_file_location(f"drbfpu_method_{Path(file).stem}", file)
    if spec is None:
        raise InputError(f"{file} is not a Python file. Give a path that ends in .py.")
    module = sys.modules[spec.name] = module_from_spec(spec)
    # From the source, since cached bytecode misses an edit made within the same second.
    exec(compile(Path(file).read_bytes(), file, "exec"), module.__dict__)
    function = getattr(module, ENTRY_POINT, None)
    if not callable(function):
        raise InputError(
            f"{file} defines no method. Add {ENTRY_POINT}(nodes, points, coefficients, degree)."
        )
    return function
