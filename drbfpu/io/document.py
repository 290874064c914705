"""A YAML or JSON file as entries that know their line, so that every error can name it."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from drbfpu.errors import InputError, require_choice, suggestion
from drbfpu.formula.parser import parse_formula
from drbfpu.io.text import THOUSANDS_OR_DECIMAL, read_text, require_decoded

MAX_BYTES = 1_000_000
MAX_DEPTH = 50
MAX_ENTRIES = 200_000

_SPELLINGS = {"center": "centre", "neighbors": "neighbours"}
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class LocatedError(InputError):
    """An input error that already names its file and line."""


@dataclass(frozen=True)
class Entry:
    """Text, a list or a mapping. What text means is decided by its key, not by YAML."""

    path: Path
    line: int
    value: str | list[Entry] | dict[str, Entry] | None
    key: str = "the file"
    size: int = 1
    depth: int = 0
    quoted: bool = False
    name: str = ""  # its key as written

    def error(self, message: str) -> InputError:
        return LocatedError(f"{self.path}, line {self.line}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this entry's place to input errors raised inside."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(str(error)) from None

    def mapping(self, valid: Collection[str], required: Collection[str] = ()) -> dict[str, Entry]:
        if not isinstance(self.value, dict):
            raise self.error(
                f"Expected 'key: value' pairs in {self.key}, with a space after each colon. "
                f"The keys are: {', '.join(valid)}."
            )
        for key, entry in self.value.items():
            if key.endswith(" "):
                first = self.value[_SPELLINGS.get(word := key.strip().casefold(), word)]
                raise entry.error(
                    f"The key {word!r} is given twice, first on line {first.line}. Keep one."
                )
            if key not in valid:
                remedy = "Put a space after the colon." if ":" in key else suggestion(key, valid)
                raise entry.error(f"Unknown key {key!r} in {self.key}. {remedy}")
        given = {key: entry for key, entry in self.value.items() if entry.value is not None}
        for key in required:
            if key not in given:
                raise self.error(f"The key '{key}' is missing from {self.key}. Add it.")
        return given

    def named(self) -> dict[str, Entry]:
        """A mapping whose keys are the user's own names, in which case matters."""
        if not isinstance(self.value, dict):
            raise self.error(f"Expected 'name: value' pairs in {self.key}, as in {{k: 52}}.")
        return {entry.name: entry for entry in self.value.values()}

    def items(self) -> list[Entry]:
        if not isinstance(self.value, list) or not self.value:
            raise self.error(
                f"Expected a list in {self.key}. Write it as [a, b], or as '- a' lines."
            )
        return [replace(entry, key=self.key) for entry in self.value]

    def text(self) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            found = "a list or mapping" if self.value else "nothing"
            raise self.error(f"Expected one value for {self.key}, but found {found}. Give one.")
        with self.blamed():
            require_decoded(self.value)
        return self.value.strip()

    def choice(self, kind: str, valid: Collection[str]) -> str:
        name = self.text().casefold()
        with self.blamed():
            require_choice(kind, name, valid)
        return name

    def number_text(self) -> str:
        """The text, with a point for the decimal comma of a plain number."""
        text = self.text()
        if THOUSANDS_OR_DECIMAL.fullmatch(text):
            raise self.error(
                f"The comma in {text!r} may mark decimals or thousands. "
                f"Write {text.replace(',', '.')} or {text.replace(',', '')}."
            )
        return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text

    def formula(self, variables: Collection[str]) -> str:
        """The text of a formula, checked."""
        text = self.number_text()
        with self.blamed():
            parse_formula(text, variables)
        return text

    def number(self) -> float:
        """A number, which may be written as a constant formula such as pi/2."""
        try:
            value = float(self.text())
        except ValueError:
            text = self.formula(("x", "y", "z", "t"))
            formula = parse_formula(text)
            constant = not formula.variables and text not in ("true", "false")
            value = float(formula()) if constant else math.nan
        if not math.isfinite(value):
            raise self.error(f"Expected a finite number for {self.key}, not {self.value!r}.")
        return value

    def positive(self) -> float:
        if (value := self.number()) <= 0:
            raise self.error(f"Expected a number above 0 for {self.key}, not {self.value}.")
        return value

    def integer(self) -> int:
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", self.text()):
            raise self.error(
                f"The point in {self.value!r} may mark decimals or thousands. Write digits only."
            )
        value = self.number()
        if value < 0 or not value.is_integer():
            raise self.error(f"Expected a whole number from 0 up for {self.key}, not {self.value}.")
        return int(value)

    def data(self) -> Any:
        """Dictionaries, lists and scalars, for a schema to check. Numbers are always decimal."""
        if isinstance(self.value, dict):
            return {key: entry.data() for key, entry in self.value.items()}
        if isinstance(self.value, list):
            return [entry.data() for entry in self.value]
        if self.value is None or self.quoted:
            return self.value
        if _NUMBER.fullmatch(self.value):
            number = float(self.value)
            is_whole = math.isfinite(number) and not set(self.value) & set(".eE")
            return int(self.value) if is_whole else number
        return _TRUTHS.get(self.value.lower(), self.value or None)

    def file(self) -> Path:
        """A path, relative to the document."""
        text = self.text()
        if not text.isprintable():
            raise self.error(f"The path {text!r} has control characters. Write it with /.")
        for candidate in (text, text.replace("\\", "/")):
            try:
                if (path := self.path.parent / candidate).is_file():
                    return path
            except OSError:
                break
        raise self.error(
            f"There is no file {self.path.parent / text}. Paths are relative to the problem file."
        )


def read_data(path: Path) -> dict[str, Any]:
    """A mapping whose keys keep their case, such as a workflow config."""
    root = read_document(path, exact_keys=True)
    if not isinstance(root.value, dict):
        raise root.error("Expected 'key: value' pairs, with a space after each colon.")
    return root.data()


def read_document(path: Path, exact_keys: bool = False) -> Entry:
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", read_text(path, MAX_BYTES))
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs; YAML may not
    events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    composer = _Composer(path, events, exact_keys)
    try:
        starts = (event for event in events if isinstance(event, yaml.NodeEvent))
        roots = [root for event in starts if (root := composer.entry(event, 0)).value]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        opened = error.context_mark.line + 1 if error.context_mark else line
        context = f" ({error.context} from line {opened})" if opened != line else ""
        raise Entry(path, line, None).error(
            f"This is not valid YAML or JSON: {error.problem}{context}. Check brackets and "
            "indentation (spaces, not tabs), and put unusual formulas in quotes."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{path} holds control characters. Save it as plain text.") from None
    if not roots:
        raise InputError(f"{path} holds only comments. Describe a problem in it.")
    if len(roots) > 1:
        raise roots[1].error("A second document starts here. Remove the '---' above it.")
    return roots[0]


class _Composer:
    """Entries from parser events. PyYAML's own would take duplicate keys and alias bombs."""

    def __init__(self, path: Path, events: Iterator[Any], exact_keys: bool) -> None:
        self.path, self.events, self.exact_keys = path, events, exact_keys
        self.anchors: dict[str, Entry] = {}

    def entry(self, event: Any, level: int) -> Entry:
        here = Entry(self.path, event.start_mark.line + 1, None)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise here.error(f"The alias *{event.anchor} is undefined. Define it above.")
            return self.anchors[event.anchor or ""]
        if event.tag:
            raise here.error(f"The YAML tag {event.tag!r} is not allowed. Remove it.")
        too_deep = f"The file is nested more than {MAX_DEPTH} deep. Flatten it."
        if level > MAX_DEPTH:
            raise here.error(too_deep)
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in ("null", "~")
            entry = replace(here, value=None if is_null else event.value, quoted=bool(event.style))
        else:
            children, size = [], 1
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                children.append(self.entry(child, level + 1))
                if (size := size + children[-1].size) > MAX_ENTRIES:
                    raise here.error(
                        f"With its aliases written out the file has more than {MAX_ENTRIES:,} "
                        "entries. Shorten it."
                    )
            depth = 1 + max((child.depth for child in children), default=0)
            if depth > MAX_DEPTH:
                raise here.error(too_deep)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            value = children if is_list else _mapping(children, self.exact_keys)
            entry = replace(here, value=value, size=size, depth=depth)
        if event.anchor:
            self.anchors[event.anchor] = entry
        return entry


def _mapping(children: list[Entry], exact_keys: bool) -> dict[str, Entry]:
    pairs: dict[str, Entry] = {}
    last = ""
    for key, value in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key.value, str):
            raise key.error("A key is not a plain word. Check the brackets.")
        if last and value.value == "" and _continues(pairs[last], key.value):
            pairs[last] = replace(pairs[last], value=f"{pairs[last].value},{key.value}")
            continue
        last = name = key.value.strip()
        if not exact_keys:
            last = _SPELLINGS.get(last.casefold(), last.casefold())
        if last in pairs and pairs[last].name != name:
            last = f"{name} "  # k and K may be two constants; as keys they are refused later
        if last in pairs:
            raise key.error(
                f"The key {last!r} is given twice, first on line {pairs[last].line}. Keep one."
            )
        pairs[last] = replace(value, key=f"'{last}'", line=key.line, name=name)
    if merge := pairs.pop("<<", None):
        # A mapping's own keys come first, then those of the earlier parents.
        for parent in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(parent.value, dict):
                raise merge.error("'<<' takes mappings. Write <<: *a, or <<: [*a, *b].")
            pairs = parent.value | pairs
    return pairs


def _continues(previous: Entry, text: str) -> bool:
    """Whether YAML cut a value at a comma, as in {value: atan2(y, x)} or {step: 0,5}."""
    if not isinstance(head := previous.value, str):
        return False
    return head.count("(") > head.count(")") or (head[-1:].isdigit() and text[:1].isdigit())
