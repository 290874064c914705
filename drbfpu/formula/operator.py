"""Differential operators, written as text."""

import ast
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.formula import algebra
from drbfpu.formula.algebra import FUNCTIONS, ONE, ZERO, add, divide, multiply, subtract, total
from drbfpu.formula.calculus import Calculus, is_divergence, split_symbol
from drbfpu.formula.expression import Formula, unavailable
from drbfpu.formula.field import evaluate
from drbfpu.formula.parser import Reader
from drbfpu.formula.tree import COORDINATES, NORMALS, Function, Node, postorder, variables_of

MAX_ORDER = 2
_DERIVATIVES = [
    "d" + "".join(axes) for order in (1, 2) for axes in product(COORDINATES, repeat=order)
] + ["dn", "dnn"]
_LAPLACIANS = ("laplacian", "laplace")
OPERATIONS = (*FUNCTIONS, *_DERIVATIVES, *_LAPLACIANS, "div", "grad", "dot")


@dataclass(frozen=True)
class Operator:
    """A sum of coefficients times derivatives of u, keyed by multi-index."""

    text: str
    terms: dict[tuple[int, ...], Formula]

    @property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(term.variables for term in self.terms.values()))

    def coefficients(
        self, points: Floats, normals: Floats | None = None, time: float | None = None
    ) -> dict[tuple[int, ...], Floats]:
        return {
            alpha: evaluate(term, points, name="operator", normals=normals, time=time)
            for alpha, term in self.terms.items()
        }


def parse_operator(text: str, dim: int, boundary: bool = False) -> Operator:
    """A linear operator of order at most 2; on a boundary it may use the normal."""
    require_text(text)
    return _linear_operator(text, dim, boundary)


def require_text(operator: object) -> None:
    if not isinstance(operator, str):
        raise InputError(f"The operator {operator!r} is not text. Write it as in '-laplacian(u)'.")


@lru_cache(maxsize=256)
def _linear_operator(text: str, dim: int, boundary: bool) -> Operator:
    calculus = Calculus(("u",), dim)
    reader = OperatorReader(text, calculus, ("t", *(NORMALS[:dim] if boundary else ())))
    root = calculus.expanded(reader.read())
    form = linear_form(root, lambda node: node.head if calculus.is_unknown(node.head) else None)
    if form is None:
        reader.refuse("A term is not linear in u", "Use coefficients free of u.")
    free = form.pop(None, ZERO)
    terms = {
        tuple(split_symbol(str(symbol))[1].count(axis) for axis in calculus.axes): tree
        for symbol, tree in form.items()
        if tree.head != 0
    }
    if not terms:
        reader.refuse("There is no term in u", "Write an operator such as -laplacian(u) + u.")
    if free.head != 0:
        reader.refuse("A term has no u", "Move it to the source, with the opposite sign.")
    return Operator(reader.text, {key: Formula(reader.text, tree) for key, tree in terms.items()})


class OperatorReader(Reader):
    """Reads unknowns and their derivatives as variables, and keeps divergences as written."""

    functions = OPERATIONS

    def __init__(self, text: str, calculus: Calculus, others: tuple[str, ...] = ()) -> None:
        self.calculus, self.axes = calculus, calculus.axes
        super().__init__(text, (*calculus.unknowns, *self.axes, *others))

    def function(self, name: str, args: list[ast.expr]) -> Node:
        if name in FUNCTIONS or name not in self.functions:
            return super().function(name, args)
        self.require_arguments(name, args, 2 if name == "dot" else 1)
        if name == "grad":
            self.refuse("grad gives a vector", "Use it as in div(k*grad(u)), dot([1, 2], grad(u)).")
        if name == "dot":
            return total(list(map(multiply, self.vector(args[0]), self.vector(args[1]))))
        if name == "div":
            return self.divergence(self.vector(args[0]))
        tree = self.scalar(args[0])
        if name in _LAPLACIANS:
            return self.divergence([self.derivative(tree, axis) for axis in self.axes])
        if len(name) == 2:
            return self.derivative(tree, name[1])
        # Both orders alike, so that a mixed derivative gives a symmetric flux.
        orders = dict.fromkeys([name[1:], name[:0:-1]])
        mixed = [self.derivative(self.derivative(tree, a), b) for a, b in map(tuple, orders)]
        return multiply(1 / len(mixed), total(mixed))

    def vector(self, node: ast.expr) -> list[Node]:
        match node:
            case ast.Call(func=ast.Name(id="grad"), args=[arg], keywords=[]):
                tree = self.scalar(arg)
                return [self.derivative(tree, axis) for axis in self.axes]
            case ast.List() | ast.Tuple() if len(node.elts) == len(self.axes):
                return [self.scalar(element) for element in node.elts]
            case ast.UnaryOp(op=ast.USub()):
                return [multiply(-1, part) for part in self.vector(node.operand)]
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                combine = add if isinstance(node.op, ast.Add) else subtract
                return list(map(combine, self.vector(node.left), self.vector(node.right)))
            case ast.BinOp(op=ast.Mult()) if _is_vector(node.right):
                factor = self.scalar(node.left)
                return [multiply(factor, part) for part in self.vector(node.right)]
            case ast.BinOp(op=ast.Mult() | ast.Div()) if _is_vector(node.left):
                combine = multiply if isinstance(node.op, ast.Mult) else divide
                factor = self.scalar(node.right)
                return [combine(part, factor) for part in self.vector(node.left)]
        if not _is_vector(node):
            self.scalar(node)  # a misspelt name is the likelier cause
        self.refuse(
            f"{ast.unparse(node)[:40]!r} is not a vector of {len(self.axes)} components",
            "Write k*grad(u), or list the components in [ ].",
        )

    def divergence(self, vector: list[Node]) -> Node:
        parts = map(self.differentiable, vector, self.axes)
        return total(list(map(self.calculus.divergence, parts, self.axes)))

    def derivative(self, tree: Node, direction: str) -> Node:
        if direction == "n":
            if "nx" not in self.variables:
                self.refuse("A normal derivative cannot be used", unavailable("nx"))
            return total([multiply(Node(f"n{a}"), self.derivative(tree, a)) for a in self.axes])
        if direction not in self.axes:
            self.refuse(f"'d{direction}' cannot be used", unavailable(direction))
        tree = self.differentiable(tree, direction)
        if not self.calculus.order(tree):
            return self.calculus.derivative(tree, direction)
        return subtract(
            self.calculus.divergence(tree, direction), self.calculus.spread(tree, direction)
        )

    def differentiable(self, tree: Node, direction: str) -> Node:
        tree = self.calculus.expanded(tree)
        if jumps_along(tree, direction):
            # The product rule would lose the interface condition without a sign of it.
            self.refuse(
                "A coefficient that may jump is differentiated",
                "Make it a constant, and give its other value to a region under 'materials'.",
            )
        if self.calculus.order(tree) >= MAX_ORDER:
            self.refuse(f"The order is above {MAX_ORDER}", "Use at most second derivatives.")
        return tree


def jumps_along(tree: Node, direction: str) -> bool:
    return any(
        isinstance(node.head, Function) and node.head.jumps and direction in variables_of(node)
        for node in postorder(tree)
    )


def linear_form(root: Node, symbol_of: Callable[[Node], Hashable]) -> dict[Hashable, Node] | None:
    """The coefficient of each symbol, and under None what is left; None if it is not linear."""
    forms: dict[Node, dict[Hashable, Node]] = {}
    for node in postorder(root):
        parts = [forms[arg] for arg in node.args]
        has_symbol = [any(key is not None for key in part) for part in parts]
        if not any(has_symbol):
            symbol = symbol_of(node)
            forms[node] = {None: node} if symbol is None else {symbol: ONE}
            continue
        a, b = parts[-2:] if len(parts) > 1 else parts * 2
        pairs = {key: (a.get(key, ZERO), b.get(key, ZERO)) for key in a | b}
        match getattr(node.head, "name", None), has_symbol:
            case "+", _:
                form = {key: add(*pair) for key, pair in pairs.items()}
            case "where", [False, _, _]:
                form = {key: algebra.where(node.args[0], *pair) for key, pair in pairs.items()}
            case "*", [False, True]:
                form = {key: multiply(a[None], tree) for key, tree in b.items()}
            case "*", [True, False]:
                form = {key: multiply(tree, b[None]) for key, tree in a.items()}
            case "/", [True, False]:
                form = {key: divide(tree, b[None]) for key, tree in a.items()}
            case _:
                return None
        forms[node] = form
    return forms[root]


def divergence_form(root: Node, calculus: Calculus) -> tuple[list[Node], Node] | None:
    """F and S with root = -div F + S, both free of second derivatives; None if there are none."""
    # A divergence without a gradient in it stays one where it can, since it then conserves.
    for tree in (root, calculus.expanded(root, below=1)):
        form = linear_form(tree, lambda node: node if is_divergence(node) else None)
        if form is None:
            continue
        flux, rest = dict.fromkeys(calculus.axes, ZERO), form.pop(None, ZERO)
        for symbol, factor in form.items():
            assert isinstance(symbol, Node) and isinstance(symbol.head, Function)
            axis, (inner,) = symbol.head.name[-1], symbol.args
            if calculus.order(factor) or jumps_along(factor, axis):
                break
            flux[axis] = subtract(flux[axis], multiply(factor, inner))
            rest = subtract(rest, multiply(calculus.derivative(factor, axis), inner))
        else:
            return list(flux.values()), rest
    return None


def _is_vector(node: ast.expr) -> bool:
    while isinstance(node, ast.BinOp | ast.UnaryOp):
        if isinstance(node, ast.BinOp) and _is_vector(node.right):
            return True
        node = node.left if isinstance(node, ast.BinOp) else node.operand
    match node:
        case ast.Call(func=ast.Name(id="grad")) | ast.List() | ast.Tuple():
            return True
    return False
