import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from drbfpu import InputError
from drbfpu.formula.algebra import FUNCTIONS
from drbfpu.formula.field import depends_on_time, derivative, evaluate, select, time_derivative
from drbfpu.formula.operator import parse_operator
from drbfpu.formula.parser import MAX_DEPTH, MAX_LENGTH, parse_formula

POINTS = np.random.default_rng(0).uniform(0.1, 0.9, (7, 2))
X, Y = POINTS.T
x, y = sympy.symbols("x y", real=True)
NAMES = {"x": x, "y": y, "log10": lambda a: sympy.log(a, 10), "pow": sympy.Pow}
NAMES |= {"hypot": lambda a, b: sympy.sqrt(a**2 + b**2), "min": sympy.Min, "max": sympy.Max}
quick = settings(derandomize=True, deadline=None, database=None, max_examples=60)


def symbolic(text):
    return sympy.sympify(text.replace("arc", "a"), locals=NAMES)


def truth(expression):
    return [float(expression.evalf(30, subs={x: a, y: b})) for a, b in POINTS[:3]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -(X**2)),
        ("2*x^2 + 1", 2 * X**2 + 1),
        ("2^3^2", 512),
        ("x^-1/2", 0.5 / X),
        ("1e-8", 1e-8),
        (1e-8, 1e-8),
        ("e^x*pi", np.exp(X) * np.pi),
        ("x² − y⁻¹", X**2 - 1 / Y),
        (" x +\n y ", X + Y),
        ("max(x, y, 0.5)", np.maximum(np.maximum(X, Y), 0.5)),
        ("where(x > 0.5, sqrt(x - 0.5), 0)", np.sqrt(np.maximum(X - 0.5, 0))),
        ("(x > 0.5) + (y > 0.5)", 1.0 * (X > 0.5) + (Y > 0.5)),
        ("0.3 < x < 0.7 or not y > 0.2", ((X > 0.3) & (X < 0.7)) | (Y <= 0.2)),
        ("x > 0.3 & y > 0.5", (X > 0.3) & (Y > 0.5)),
    ],
)
def test_values(text, expected):
    np.testing.assert_allclose(parse_formula(text)(x=X, y=Y), expected * np.ones(7), rtol=1e-14)


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"where", "floor", "sign"}))
def test_every_function_and_its_derivatives_match_sympy(name):
    first = "1 + x*y" if name == "acosh" else "x*y"
    text = f"{name}({first}, y - x/9)" if FUNCTIONS[name].arity == 2 else f"{name}({first})"
    for alpha in [(0, 0), (1, 0), (0, 1), (1, 1), (0, 2)]:
        expected = symbolic(text).diff(x, alpha[0], y, alpha[1])
        expected = expected.replace(sympy.DiracDelta, lambda *_: 0)
        np.testing.assert_allclose(derivative(text, alpha, POINTS[:3]), truth(expected), atol=1e-11)


smooth_formulas = st.recursive(
    st.sampled_from(["x", "y", "2", "0.3", "pi"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            ["{} + {}", "{} - ({})", "({})*({})", "({})/(2 + cos({}))", "-({})^2", "sin({})"]
        ),
        inner,
        inner,
    ),
    max_leaves=5,
)


@quick
@given(smooth_formulas, st.sampled_from([(0, 0), (1, 0), (1, 1), (0, 2)]))
def test_random_formulas_match_sympy(text, alpha):
    expected = truth(symbolic(text).diff(x, alpha[0], y, alpha[1]))
    np.testing.assert_allclose(derivative(text, alpha, POINTS[:3]), expected, 1e-9, 1e-9)


@settings(quick, max_examples=400)
@given(st.lists(st.sampled_from([*"xu1e.+-*/^(),<=[]' ", "sin(", "dx(", "div(", "grad(", "not "])))
def test_any_text_is_parsed_or_refused(tokens):
    for parse in (parse_formula, lambda text: parse_operator(text, 2)):
        try:
            assert parse("".join(tokens)).text
        except InputError as error:
            assert str(error).endswith((".", "?"))


def test_derivatives_are_finite_where_the_function_is_smooth():
    at = np.array([[0.0, -1.0]])
    assert derivative("x^2*y^3", (2, 0), at) == -2
    assert derivative("where(y > 0, sqrt(y), y)", (0, 1), at) == 1
    assert time_derivative("exp(-2*t)*y", at, 0.0) == 2


def test_the_deepest_formula_can_be_differentiated_twice():
    depth = MAX_DEPTH - 2
    assert derivative("sin(" * depth + "x" + ")" * depth, (2, 0), np.zeros((1, 2))) == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sinn(x)", "Did you mean 'sin'"),
        ("SIN(x)", "Did you mean 'sin'"),
        ("Pi*x", "Did you mean 'pi'"),
        ("2x", r"2\*x"),
        ("x(1 - x)", "not a function"),
        ("0,5*x", "decimals with a point"),
        ("sin(0,5)", "takes 1 argument"),
        ("sin(x", "parentheses"),
        ("x = 1", "=="),
        ("z", "2D problem"),
        ("t", "no time"),
        ("nx", "boundary conditions"),
        ("", "empty"),
        ("1e999", "too large"),
        ("9^9^9^9", "infinite"),
        ("log(x - 0.5)", r"NaN or infinite at \d of 7 points, the first at \(0\."),
        ("x and y", "no condition"),
        ("1" * (MAX_LENGTH + 1), "characters"),
        ("-" * 3000 + "x", "nested"),
        ("(" * 1000 + "x" + ")" * 1000, "nested"),
        ("x" + "^x" * 1500, "nested"),
        ("open('f')", "Unknown function"),
        ("np.sin(x)", "not allowed"),
        ("x[0]", "not allowed"),
        ("lambda: 1", "not allowed"),
        ("'a'", "not allowed"),
        ("1j", "not allowed"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, POINTS, name="source")


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-6, 0), (1e6, 0), (1, 1e6)])
def test_equality_forgives_rounding_at_any_scale(scale, shift):
    along = shift + scale * np.array([np.cos(np.pi / 2), 1e-4, 1 - 1e-4, 1 - 1e-9, 1 + 1e-9])
    points = np.column_stack([along, along])
    for text, expected in [
        (f"x == {shift}", [1, 0, 0, 0, 0]),
        (f"x >= {shift + scale}", [0, 0, 0, 1, 1]),
        (f"(x - {shift})^2 + (y - {shift})^2 != 2*{scale}^2", [1, 1, 1, 0, 0]),
    ]:
        assert select(text, points, name="where").tolist() == expected


def test_rounding_is_not_confused_with_jumps_or_the_users_own_tolerance():
    points = np.array([[-1.0, 0.0], [1e-17, 1.0]])
    assert not select("atan2(y, x) == 1 or sqrt(x) == 1", points, name="where").any()
    assert select("abs(x) < 1e-12", points, name="where").tolist() == [False, True]
    with pytest.raises(InputError, match="not true or false"):
        select("y - 1", points, name="where")


def test_callables_and_arrays():
    def field(y, nx, t, gain=2):
        y += 1  # must not move the points
        return gain * (y - 1) * nx * t

    points = POINTS.copy()
    np.testing.assert_allclose(evaluate(field, points, name="f", normals=POINTS, time=3), 6 * X * Y)
    np.testing.assert_array_equal(points, POINTS)
    np.testing.assert_array_equal(evaluate(list(X), POINTS, name="f"), X)
    assert [depends_on_time(f) for f in (field, "t*x", lambda x: x, "x", 1)] == [1, 1, 0, 0, 0]
    for bad, message in [
        (X[:3], "shape"),
        (1j * X, "real"),
        (lambda p: p, "lambda x, y"),
        (lambda x: None, "real"),
        (np.ma.masked_greater(X, 0.5), "NaN"),
    ]:
        with pytest.raises(InputError, match=message):
            evaluate(bad, POINTS, name="f")


U = sympy.sin(x + 2 * y) * sympy.exp(x * y)
K = 1 + x**2 * y
DIFFUSION = (K * U.diff(x)).diff(x) + (K * U.diff(y)).diff(y)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-laplacian(u) + u/2", -U.diff(x, 2) - U.diff(y, 2) + U / 2),
        ("div((1 + x^2*y)*grad(u))", DIFFUSION),
        ("-div(-grad(u)*(1 + x^2*y))", DIFFUSION),
        ("dx((1 + x^2*y)*dx(u)) + dy((1 + x^2*y)*dy(u))", DIFFUSION),
        ("dxy(u) + dyx(x*u)", U.diff(x, y) + (x * U).diff(x, y)),
        ("dot([y, -x], grad(u))", y * U.diff(x) - x * U.diff(y)),
        ("div([x, 1]*u - grad(u))", (x * U - U.diff(x)).diff(x) + (U - U.diff(y)).diff(y)),
        ("where(x > 0, 2, 3)*u", 2 * U),
        ("ny*dn(u)", 0.8 * (0.6 * U.diff(x) + 0.8 * U.diff(y))),
        ("dnn(u)", 0.36 * U.diff(x, 2) + 0.96 * U.diff(x, y) + 0.64 * U.diff(y, 2)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_operators_act_as_in_sympy(text, expected):
    terms = parse_operator(text, 2, True).coefficients(POINTS[:3], np.tile([0.6, 0.8], (3, 1)))
    applied = sum(c * truth(U.diff(x, i, y, j)) for (i, j), c in terms.items())
    np.testing.assert_allclose(applied, truth(expected), rtol=1e-12)


def test_operators_in_3d():
    assert set(parse_operator("laplacian(u)", 3).terms) == {(2, 0, 0), (0, 2, 0), (0, 0, 2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u*dx(u)", "not linear"),
        ("u + sign(u)", "not linear"),
        ("1/u", "not linear"),
        ("where(u > 0, u, 0)", "not linear"),
        ("laplacian(u) + 1", "source"),
        ("x", "no term in u"),
        ("u - u", "no term in u"),
        ("dx(laplacian(u))", "order"),
        ("laplacain(u)", "Did you mean 'laplacian'"),
        ("dz(u)", "2D"),
        ("dn(u)", "boundary"),
        ("grad(u)", "vector"),
        ("div(u)", "not a vector"),
        ("div(gard(u))", "Did you mean 'grad'"),
        ("div(where(x > 0, 1, 10)*grad(u))", "jump"),
    ],
)
def test_bad_operators(text, message):
    with pytest.raises(InputError, match=message):
        parse_operator(text, 2)
