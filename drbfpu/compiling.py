"""The one door to Numba's compiler, with a disk cache that is addressed by content.

Numba's own cache looks only at the file of a function, so it runs old code after a change to a
callee or a constant elsewhere. It also raises if it finds no folder to write to.
"""

import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.core.caching import NullCache
from numba.core.codegen import CPUCodeLibrary
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


def njit(signature: Any = None, *, cache: bool = False, **options: Any) -> Any:
    """`numba.njit`, with at most one signature."""
    if isinstance(signature, FunctionType):
        return njit(cache=cache, **options)(signature)

    def decorate(function: FunctionType) -> Any:
        dispatcher: Any = numba.njit(**options)(function)
        if dispatcher is function:  # NUMBA_DISABLE_JIT
            return function
        _source_digest(function.__code__.co_filename)  # now, since the file may change later
        if cache:
            dispatcher._cache = _Cache(dispatcher)
        if signature is not None:
            dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher

    return decorate


class _Cache(NullCache):
    """One file for each state of the code, signature and processor, so writers cannot clash."""

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba's own cache also imports all that its compiler knows, which loading does not need.
        rtsys.initialize(target_context)
        name = self._file_name(sig, target_context)
        for folder in _folders():
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return _rebuilt(target_context, *pickle.loads((folder / name).read_bytes()))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        name, content = self._file_name(sig, cres.target_context), dumps(cres._reduce())
        for folder in _folders():
            partial = folder / f"{name}.{secrets.token_hex(6)}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(content)
                partial.replace(folder / name)
                return
            except OSError:
                with suppress(OSError):
                    partial.unlink()

    def _file_name(self, signature: Any, context: Any) -> str:
        checked = os.environ.get("NUMBA_BOUNDSCHECK")
        tools = (sys.version_info[:2], numba.__version__, np.__version__, checked)
        code = list(_ingredients(self.dispatcher, set()))
        key = (tools, context.codegen().magic_tuple(), _spelt_out(signature), code)
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        return f"{self.dispatcher.__name__}-{digest[:32]}.nbc"


def _rebuilt(context: Any, library: Any, description: Any, *rest: Any) -> Any:
    """Load machine code. Its bitcode, half of the work, waits until a caller is compiled."""
    name, kind, (machine_code, bitcode) = library
    defined = getattr(context.codegen()._engine, "_defined_symbols", None)
    if defined is None or not hasattr(CPUCodeLibrary, "_get_module_for_linking"):
        return CompileResult._rebuild(context, library, description, *rest)
    defined |= {description.llvm_func_name, description.llvm_cpython_wrapper_name}
    bare = name, kind, (machine_code, binding.parse_assembly("").as_bitcode())
    result = CompileResult._rebuild(context, bare, description, *rest)
    result.library._get_module_for_linking = cache(lambda: binding.parse_bitcode(bitcode))
    return result


def _folders() -> Iterator[Path]:
    """Where compiled code is kept, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "drbfpu"
    else:
        yield Path(__file__).parent / "__pycache__" / "drbfpu"
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if user.is_absolute():
        yield user / "drbfpu"
    with suppress(OSError, AttributeError):  # Windows has no getuid
        private = Path(tempfile.gettempdir()) / f"drbfpu-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        # What is loaded from here is run, so nobody else may have written it.
        if (status := private.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def _ingredients(value: Any, seen: set[Any]) -> Iterator[object]:
    """What compiling `value` freezes: the sources, options and constants that it can reach."""
    if isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype):
        yield value
    elif isinstance(value, tuple | type):
        yield getattr(value, "__name__", None), getattr(value, "_fields", None)
        for item in value if isinstance(value, tuple) else ():
            yield from _ingredients(item, seen)
    elif isinstance(function := getattr(value, "__wrapped__", value), FunctionType):
        yield function.__module__, function.__qualname__
        if function in seen or function.__module__.split(".")[0] in ("numpy", "numba"):
            return
        seen.add(function)
        yield _source_digest(function.__code__.co_filename)
        for name, option in sorted(getattr(value, "targetoptions", {}).items()):
            yield name, sorted(option) if isinstance(option, set) else option
        for used in _used_by(function):
            yield from _ingredients(used, seen)


def _used_by(function: FunctionType) -> Iterator[Any]:
    names = sorted(set(_names(function.__code__)))
    for name in names:
        if isinstance(value := function.__globals__.get(name), ModuleType):
            if value.__name__.split(".")[0] == function.__module__.split(".")[0]:
                yield from map(vars(value).get, names)
        else:
            yield value
    yield function.__defaults__
    yield from (cell.cell_contents for cell in function.__closure__ or ())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _spelt_out(kind: Any) -> object:
    """A Numba type or signature, with the field names that its own name leaves out."""
    parts = kind if isinstance(kind, tuple) else getattr(kind, "types", ())
    home = getattr(getattr(kind, "instance_class", None), "__module__", None)
    return str(kind), home, getattr(kind, "fields", None), [_spelt_out(part) for part in parts]


@cache
def _source_digest(file: str) -> str:
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:  # without its source, code can never be recognised again
        return secrets.token_hex()
