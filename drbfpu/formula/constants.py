"""Named constants, which are written out in a formula before it is read."""

import re
from collections.abc import Collection, Iterable, Mapping

from drbfpu.errors import InputError
from drbfpu.formula.operator import OPERATIONS
from drbfpu.formula.parser import MAX_LENGTH, VARIABLES

_RAISED = "⁰¹²³⁴-⁹"
_NAME = re.compile(rf"(?<![\w.])[^\W\d{_RAISED}][^\W{_RAISED}]*")
_RESERVED = (*VARIABLES, *OPERATIONS, "pi", "π", "true", "false", "and", "or", "not", "exact")


def require_name(kind: str, name: object, taken: Collection[str] = ()) -> None:
    """Refuse a name that a formula could not hold, or in which it means something else."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"{name!r} is no name for {kind}. Use letters, digits and _, as in k_1.")
    if name in _RESERVED or name in taken:
        raise InputError(f"The name '{name}' of {kind} already has a meaning. Choose another.")


def names_in(texts: Iterable[str], constants: Iterable[Mapping[str, str]]) -> set[str]:
    """The names that the formulas use, directly or by way of any of the constants."""
    found: set[str] = set()
    waiting, tables = list(texts), list(constants)
    while waiting:
        new = set(_NAME.findall(waiting.pop())) - found
        found |= new
        waiting += [table[name] for table in tables for name in new if name in table]
    return found


def written_out(text: str, constants: Mapping[str, str], within: tuple[str, ...] = ()) -> str:
    """The formula with each constant's own formula in its place."""

    def replacement(match: re.Match[str]) -> str:
        name = match[0]
        if name not in constants:
            return name
        if name in within:
            circle = " → ".join([*within[within.index(name) :], name])
            raise InputError(f"The constant '{name}' is defined by itself: {circle}. Give a value.")
        return f"({written_out(constants[name], constants, (*within, name))})"

    result = _NAME.sub(replacement, text) if constants else text
    if len(result) > MAX_LENGTH >= len(text):
        raise InputError(
            f"With its constants written out, '{text[:60]}' has more than {MAX_LENGTH} "
            "characters. Shorten them."
        )
    return result
