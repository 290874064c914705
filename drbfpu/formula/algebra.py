"""The functions that formulas may use, and differentiation."""

from collections.abc import Callable
from functools import reduce
from math import log, pi, sqrt
from typing import Any

import numpy as np

from drbfpu.formula.tree import Function, Node, compute, postorder

Term = Node | float
ZERO, ONE = Node(0.0), Node(1.0)


def _node(term: Term) -> Node:
    return term if isinstance(term, Node) else Node(float(term))


def call(name: str, *terms: Term) -> Node:
    """A function of terms, worked out at once if they are all numbers."""
    node = Node(_ALL[name], tuple(map(_node, terms)))
    if all(isinstance(arg.head, float) for arg in node.args):
        return Node(float(compute(node, {})))
    return node


def add(a: Term, b: Term) -> Node:
    a, b = _node(a), _node(b)
    return b if a.head == 0 else a if b.head == 0 else call("+", a, b)


def subtract(a: Term, b: Term) -> Node:
    return add(a, multiply(-1, b))


def multiply(a: Term, b: Term) -> Node:
    a, b = _node(a), _node(b)
    if a.head == 0 or b.head == 0:
        return ZERO
    return b if a.head == 1 else a if b.head == 1 else call("*", a, b)


def divide(a: Term, b: Term) -> Node:
    a, b = _node(a), _node(b)
    return ZERO if a.head == 0 and b.head != 0 else call("/", a, b)


def power(a: Term, b: Term) -> Node:
    a, b = _node(a), _node(b)
    return ONE if b.head == 0 else a if b.head == 1 else call("^", a, b)


def where(condition: Node, a: Node, b: Node) -> Node:
    return ZERO if a.head == 0 and b.head == 0 else call("where", condition, a, b)


def total(terms: list[Node]) -> Node:
    return reduce(add, terms, ZERO)


def rebuilt(node: Node, args: tuple[Node, ...]) -> Node:
    """The same operation on other arguments, simplified."""
    if args == node.args or not isinstance(node.head, Function):
        return node
    build: Any = {"+": add, "*": multiply, "/": divide, "^": power, "where": where}
    if node.head.name in build:
        return build[node.head.name](*args)
    return call(node.head.name, *args) if node.head.name in _ALL else Node(node.head, args)


def differentiate(root: Node, of_variable: Callable[[str], Node]) -> Node:
    """The chain rule, given the derivative of every variable."""
    slopes: dict[Node, Node] = {}
    for node in postorder(root):
        head, inner = node.head, [slopes[arg] for arg in node.args]
        if isinstance(head, str):
            slopes[node] = of_variable(head)
        elif head is FUNCTIONS["where"]:
            # Not a product: the branch not taken may be NaN.
            slopes[node] = where(node.args[0], inner[1], inner[2])
        elif isinstance(head, Function) and head.partials and any(d.head != 0 for d in inner):
            slopes[node] = total(list(map(multiply, head.partials(*node.args), inner)))
        else:
            slopes[node] = ZERO
    return slopes[root]


def _unary(name: str, apply: Callable[..., Any], slope: Callable[[Node], Term]) -> Function:
    return Function(name, 1, apply, lambda a: (slope(a),))


def _erf(a: Any) -> Any:
    from scipy.special import erf

    return erf(a)


def _square(a: Node) -> Node:
    return power(a, 2)


def _atan2_partials(y: Node, x: Node) -> tuple[Term, Term]:
    r2 = add(_square(x), _square(y))
    return divide(x, r2), divide(multiply(-1, y), r2)


def _power_partials(a: Node, b: Node) -> tuple[Term, Term]:
    return multiply(b, power(a, subtract(b, 1))), multiply(power(a, b), call("log", a))


def _hypot_partials(a: Node, b: Node) -> tuple[Term, Term]:
    return divide(a, call("hypot", a, b)), divide(b, call("hypot", a, b))


_NAMED = [
    _unary("sin", np.sin, lambda a: call("cos", a)),
    _unary("cos", np.cos, lambda a: multiply(-1, call("sin", a))),
    _unary("tan", np.tan, lambda a: power(call("cos", a), -2)),
    _unary("asin", np.arcsin, lambda a: power(subtract(1, _square(a)), -0.5)),
    _unary("acos", np.arccos, lambda a: multiply(-1, power(subtract(1, _square(a)), -0.5))),
    _unary("atan", np.arctan, lambda a: divide(1, add(1, _square(a)))),
    _unary("sinh", np.sinh, lambda a: call("cosh", a)),
    _unary("cosh", np.cosh, lambda a: call("sinh", a)),
    _unary("tanh", np.tanh, lambda a: subtract(1, _square(call("tanh", a)))),
    _unary("asinh", np.arcsinh, lambda a: power(add(_square(a), 1), -0.5)),
    _unary("acosh", np.arccosh, lambda a: power(subtract(_square(a), 1), -0.5)),
    _unary("atanh", np.arctanh, lambda a: divide(1, subtract(1, _square(a)))),
    _unary("exp", np.exp, lambda a: call("exp", a)),
    _unary("log", np.log, lambda a: divide(1, a)),
    _unary("log10", np.log10, lambda a: divide(1 / log(10), a)),
    _unary("sqrt", np.sqrt, lambda a: divide(0.5, call("sqrt", a))),
    _unary("erf", _erf, lambda a: divide(2 / sqrt(pi), call("exp", _square(a)))),
    _unary("abs", np.abs, lambda a: call("sign", a)),
    Function("sign", 1, np.sign, jumps=True),
    Function("floor", 1, np.floor, jumps=True),
    Function("atan2", 2, np.arctan2, _atan2_partials),
    Function("hypot", 2, np.hypot, _hypot_partials),
    Function("min", 2, np.minimum, lambda a, b: (call("<=", a, b), call(">", a, b))),
    Function("max", 2, np.maximum, lambda a, b: (call(">=", a, b), call("<", a, b))),
    Function("where", 3, np.where),
]
_ARITHMETIC = [
    Function("+", 2, np.add, lambda a, b: (1, 1)),
    Function("*", 2, np.multiply, lambda a, b: (b, a)),
    Function("/", 2, np.divide, lambda a, b: (divide(1, b), divide(multiply(-1, a), _square(b)))),
    Function("^", 2, np.power, _power_partials),
]
_LOGIC = [
    Function(name, apply.nin, apply, logical=True, jumps=True)
    for name, apply in dict[str, np.ufunc](
        {
            "<": np.less,
            "<=": np.less_equal,
            ">": np.greater,
            ">=": np.greater_equal,
            "==": np.equal,
            "!=": np.not_equal,
            "and": np.logical_and,
            "or": np.logical_or,
            "not": np.logical_not,
        }
    ).items()
]
FUNCTIONS = {function.name: function for function in _NAMED}
_ALL = FUNCTIONS | {function.name: function for function in _ARITHMETIC + _LOGIC}
FUNCTIONS |= {"ln": _ALL["log"], "pow": _ALL["^"]}
FUNCTIONS |= {f"arc{name}": _ALL[f"a{name}"] for name in ("sin", "cos", "tan", "tan2")}
