"""Text to trees. Python's parser reads the syntax; nothing is ever executed."""

import ast
import math
import re
import warnings
from collections.abc import Collection, Iterable
from functools import lru_cache, reduce
from itertools import pairwise
from typing import NoReturn

from drbfpu.errors import InputError, suggestion
from drbfpu.formula.algebra import FUNCTIONS, add, call, divide, multiply, power, subtract
from drbfpu.formula.expression import Formula, unavailable
from drbfpu.formula.tree import COORDINATES, NORMALS, SNAP, Node

MAX_LENGTH = 20_000
MAX_DEPTH = 150
VARIABLES = (*COORDINATES, "t", *NORMALS)

_CONSTANTS = {"pi": math.pi, "e": math.e, "true": 1.0, "false": 0.0}
# Replaced in the text, not the tree: Python gives ^, & and | the wrong precedence.
_SPELLINGS = {"^": "**", "&&": "&", "||": "|", "&": " and ", "|": " or ", "π": " pi "}
_SPELLINGS |= {"−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_ARITHMETIC = {ast.Add: add, ast.Sub: subtract, ast.Mult: multiply, ast.Div: divide, ast.Pow: power}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}


def parse_formula(text: str | float, variables: Collection[str] = VARIABLES) -> Formula:
    """A formula or a condition in the given variables."""
    return _parse(str(text), tuple(variables))


@lru_cache(maxsize=256)
def _parse(text: str, variables: tuple[str, ...]) -> Formula:
    reader = Reader(text, variables)
    return Formula(reader.text, reader.read())


class Reader:
    """Builds a tree from those few kinds of syntax that a formula may hold."""

    functions: Collection[str] = FUNCTIONS

    def __init__(self, text: str, variables: Collection[str]) -> None:
        self.text = " ".join(text.split())
        self.variables = variables

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        shown = self.text if len(self.text) <= 80 else self.text[:77] + "..."
        raise InputError(f"{cause} in {shown!r}. {remedy}") from None

    def read(self) -> Node:
        return self.scalar(self.syntax())

    def syntax(self) -> ast.expr:
        if not self.text:
            raise InputError("A formula is empty. Write a number or an expression.")
        if len(self.text) > MAX_LENGTH:
            self.refuse(f"More than {MAX_LENGTH} characters", "Shorten the formula.")
        source = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), self.text)
        for written, meant in _SPELLINGS.items():
            source = source.replace(written, meant)
        too_deep = f"Operations nested more than {MAX_DEPTH} deep", "Simplify the formula."
        try:
            with warnings.catch_warnings(action="ignore"):
                root = ast.parse(source.strip(), mode="eval").body
        except (RecursionError, MemoryError):
            self.refuse(*too_deep)
        except (SyntaxError, ValueError) as error:
            if "too many nested" in str(error):
                self.refuse(*too_deep)
            self.refuse("Invalid syntax", _syntax_remedy(source))
        level: list[ast.AST] = [root]
        for _ in range(MAX_DEPTH + 1):
            level = [child for node in level for child in _nested(node)]
        if level:
            self.refuse(*too_deep)
        return root

    def scalar(self, node: ast.expr) -> Node:
        match node:
            case ast.Constant(value=int() | float() as value):
                if abs(value) > 1.79e308:
                    self.refuse("A number is too large", "Keep numbers below 1e308.")
                return Node(float(value))
            case ast.Name(id=name):
                return self.name(name)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign):
                return multiply(-1 if isinstance(sign, ast.USub) else 1, self.scalar(node.operand))
            case ast.UnaryOp(op=ast.Not()):
                return call("not", self.condition(node.operand))
            case ast.BinOp() if type(node.op) in _ARITHMETIC:
                first, links = _chain(node)
                tree = self.scalar(first)
                for link in links:
                    tree = _ARITHMETIC[type(link.op)](tree, self.scalar(link.right))
                return tree
            case ast.BoolOp():
                word = "and" if isinstance(node.op, ast.And) else "or"
                return reduce(lambda a, b: call(word, a, b), map(self.condition, node.values))
            case ast.Compare() if all(type(op) in _COMPARISONS for op in node.ops):
                sides = pairwise(map(self.scalar, [node.left, *node.comparators]))
                signs = [_COMPARISONS[type(op)] for op in node.ops]
                return reduce(lambda a, b: call("and", a, b), map(_compare, signs, sides))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self.function(name, node.args)
            case ast.Tuple():
                self.refuse("A stray comma", "Write decimals with a point, as in 0.5.")
        self.refuse(
            f"{ast.unparse(node)[:40]!r} is not allowed",
            "Use numbers, variables, + - * / ^, comparisons and plain functions such as sin(x).",
        )

    def condition(self, node: ast.expr) -> Node:
        tree = self.scalar(node)
        if not Formula("", tree).is_condition:
            self.refuse(f"{ast.unparse(node)[:40]!r} is no condition", "Compare, as in x > 0.")
        return tree

    def name(self, name: str) -> Node:
        if name in self.variables:
            return Node(name)
        if name in _CONSTANTS:
            return Node(_CONSTANTS[name])
        if name in VARIABLES:
            self.refuse(f"'{name}' cannot be used", unavailable(name))
        if name in self.functions:
            self.refuse(f"'{name}' has no argument", f"Write {name}(...).")
        if name == "u" and set(self.variables) <= set(VARIABLES):
            self.refuse("'u' cannot be used", "Move terms in u into the operator, or a 'flux'.")
        remedy = suggestion(name, [*self.variables, "pi", "e"])
        self.refuse(f"Unknown name '{name}'", f"{remedy} Or define it under 'constants'.")

    def function(self, name: str, args: list[ast.expr]) -> Node:
        if name in self.variables or name in _CONSTANTS:
            self.refuse(f"'{name}' is not a function", f"Write a product as {name}*(...).")
        if name not in FUNCTIONS:
            self.refuse(f"Unknown function '{name}'", suggestion(name, self.functions))
        function = FUNCTIONS[name]
        if name in ("min", "max") and len(args) > 2:
            return reduce(lambda a, b: call(name, a, b), map(self.scalar, args))
        self.require_arguments(name, args, function.arity)
        if name == "where":
            return call(name, self.condition(args[0]), *map(self.scalar, args[1:]))
        return call(function.name, *map(self.scalar, args))

    def require_arguments(self, name: str, args: list[ast.expr], count: int) -> None:
        if len(args) != count:
            self.refuse(
                f"{name} takes {count} argument{'s' * (count > 1)} but has {len(args)}",
                "Check the commas; decimals are written with a point.",
            )


def _chain(node: ast.expr) -> tuple[ast.expr, list[ast.BinOp]]:
    """a + b - c as a and the operations that follow it, so that a long sum is not a deep one."""
    links = []
    while isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC:
        links.append(node)
        node = node.left
    return node, links[::-1]


def _nested(node: ast.AST) -> Iterable[ast.AST]:
    first, links = _chain(node) if isinstance(node, ast.expr) else (node, [])
    return [first, *(link.right for link in links)] if links else ast.iter_child_nodes(node)


def _compare(sign: str, sides: tuple[Node, Node]) -> Node:
    # Strict comparisons stay exact, so that a user's own tolerance (x < 1e-9) works.
    if "=" not in sign:
        return call(sign, *sides)
    return call(sign, Node(SNAP, (subtract(*sides),)), 0)


def _syntax_remedy(source: str) -> str:
    if source.count("(") != source.count(")"):
        return "Balance the parentheses."
    if re.search(r"(?<![<>=!])=(?!=)", source):
        return "Give only the expression; to compare, write ==."
    if re.search(r"\d,\d", source):
        return "Write decimals with a point and products with *, as in 0.5*x."
    return "Give every operator its operands, and write products with *, as in 2*x."
