"""A tree has a value just where what was written has one, and the same."""

import itertools
import random
import re
from fractions import Fraction

import pytest
import sympy as sp

from prioq_sym import Claim, InputError, form, prove
from prioq_sym.proof.reading.source import read_source
from prioq_sym.proof.writing.codec import decode, encode

x, y = sp.symbols("x y")
POINTS = [
    dict(zip("xyn", map(Fraction, values), strict=True)) for values in itertools.product((0, 1, -2), repeat=3)
]


def random_formula(rng, depth):
    """The same formula in Python, which is also our text, and in LaTeX."""
    if depth == 0:
        return (rng.choice(["x", "x", "y", "0", "1", "2"]),) * 2
    a, left = random_formula(rng, depth - 1)
    b, right = (a, left) if rng.random() < 0.3 else random_formula(rng, rng.randrange(depth))
    exponent = rng.choice(["n", "-n", "0", "2", "-1"])
    return rng.choice(
        [
            (f"({a})/({b})", rf"\frac{{{left}}}{{{right}}}"),
            (f"({a})*({b})", rf"({left}) \cdot ({right})"),
            (f"({a})-({b})", f"({left})-({right})"),
            (f"({a})**({exponent})", f"({left})^{{{exponent}}}"),
        ]
    )


def python_value(text, point):
    exact = re.sub("[0-9]+", r"F(\g<0>)", text)
    return eval(exact, {"F": Fraction, **point})


def tree_value(tree, point):
    if tree.is_Atom:
        return point[tree.name] if tree.is_Symbol else Fraction(tree.p, tree.q)
    first, *others = (tree_value(arg, point) for arg in tree.args)
    for other in others:
        first = first + other if tree.is_Add else first * other if tree.is_Mul else first**other
    return first


def values(evaluate, formula):
    found = []
    for point in POINTS:
        try:
            found.append(evaluate(formula, point))
        except ZeroDivisionError:
            found.append(None)
    return found


def test_random_formulas_keep_their_values_and_their_poles():
    rng, with_poles = random.Random(7), 0
    for _ in range(400):
        text, latex = random_formula(rng, 3)
        expected = values(python_value, text)
        try:
            trees = [read_source(text), read_source(f"${latex}$")]
        except InputError:
            assert set(expected) == {None}, text
            continue
        with_poles += None in expected
        for tree in (*trees, decode(encode(trees[0]))):
            assert values(tree_value, tree) == expected, text
    assert with_poles > 100


@pytest.mark.parametrize(
    "text, kept",
    [
        ("0**n - 0**n", "0**n"),
        ("sqrt(x)**2", "sqrt(x)"),
        ("f(n) - f(n)", "f(n)"),
        ("0*Max(x, 1)", "Max(x, 1)"),
        ("gamma(x)/gamma(x)^2*Abs(1)", "1/gamma(x)^2"),
        ("log(x)/oo", "log(x)"),
        ("Piecewise((1, Piecewise((x/x, y > 0), (0, True)) > 0), (0, True))", "1/x"),
    ],
)
def test_what_may_have_no_value_stays(text, kept):
    tree = read_source(text)
    assert tree.has(read_source(kept))
    assert decode(encode(tree)) == tree


@pytest.mark.parametrize(
    "claim, assume, given",
    [
        ("0**n - 0**n == 0", "n integer, n < 0", ()),
        ("1/x^n = 0", "n integer, n < 0, x = 0", ()),
        ("1/x - 1/x + Piecewise((1/x, x > 0), (0, True)) = 0", "x = 0", ()),
        ("f(x, x) = 1", "x = 0", "f(a, b) = a/b"),
        ("f(1/x) = 1", "x = 0", "f(a) = 1"),
        ("x*H = 0", "x = 0", "H = Sum(1/x, (k, 0, 1))"),
    ],
)
def test_what_has_no_value_is_not_proved(claim, assume, given):
    assert prove(claim, assume, given=given, timeout=5) != "proved"


@form(r"R(<a>, <b>)")
def ratio(a, b):
    return a / b


@pytest.mark.parametrize(
    "folded", [ratio(x, x), ratio(0, x), ratio(x * y, x), ratio(1, 1 / x), ratio(ratio(x, x), 1)]
)
def test_a_form_keeps_the_poles_that_its_arguments_make(folded):
    unfolded = Claim("", sp.Eq(folded, y, evaluate=False)).goal.statement.lhs
    assert tree_value(unfolded, {"x": 2, "y": 3}) == folded.doit().subs({x: 2, y: 3})
    with pytest.raises(ZeroDivisionError):
        tree_value(unfolded, {"x": Fraction(0), "y": 3})
