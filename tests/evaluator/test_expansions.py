"""An expansion must hold its function at every point of its ray. Values at points share no code with it."""

import random

import mpmath
import pytest
import sympy as sp
from flint import acb, arb, fmpq
from sympy import Rational

from prioq_sym import InputError
from prioq_sym.evaluator.asymptotic.completion import _attempt
from prioq_sym.evaluator.asymptotic.constants import NoExpansion, ball
from prioq_sym.evaluator.asymptotic.convergence import mass
from prioq_sym.evaluator.asymptotic.monomials import Ray, TooNear
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.evaluate import enclose
from prioq_sym.evaluator.interpreter import Run
from prioq_sym.numeric.arithmetic import Undecided
from prioq_sym.numeric.balls import to_ball, working_bits

x = sp.Symbol("x")
THIRD = Rational(1, 3)

FUNCTIONS = [
    *(
        sp.exp,
        sp.log,
        sp.sin,
        sp.cos,
        sp.tan,
        sp.tanh,
        sp.sech,
        sp.atan,
        sp.asin,
        sp.acos,
        sp.asinh,
        sp.acosh,
    ),
    *(sp.atanh, sp.acot, sp.sinc, sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.Heaviside, sp.re, sp.im),
    *(sp.sqrt, sp.gamma, sp.loggamma, sp.harmonic, sp.erf, sp.erfc, sp.Ei, sp.Si, sp.Ci, sp.zeta, sp.catalan),
    *(lambda f: 1 / f, lambda f: f**-THIRD, lambda f: f**21, lambda f: f ** sp.sqrt(2), lambda f: (-1) ** f),
    *(lambda f: 1 / sp.gamma(f), lambda f: sp.harmonic(f, 3), lambda f: sp.polygamma(2, f), sp.fibonacci),
    *(lambda f: sp.binomial(THIRD, f), lambda f: sp.binomial(-3, f), lambda f: sp.binomial(f, 20)),
    *(lambda f: sp.rf(-2, f), lambda f: sp.ff(THIRD, f), lambda f: sp.Mod(f, 3), lambda f: sp.zeta(THIRD, f)),
    *(lambda f: sp.Max(f, 2, evaluate=False), lambda f: sp.Piecewise((f, x < 20), (1 / f, True))),
    *(lambda f: sp.legendre(f, THIRD), lambda f: sp.chebyshevu(f, 2), lambda f: sp.hyper([THIRD], [2], f)),
    *(
        lambda f, head=head, a=a, way=way: head(*(a, f)[::way])
        for head in (sp.besseli, sp.besselj, sp.besselk, sp.bessely, sp.lowergamma, sp.uppergamma, sp.expint)
        for a, way in ((0, 1), (2, 1), (THIRD, 1), (Rational(29, 4), 1), (3, -1))
    ),
]
ARGUMENTS = [
    *(x, x + 5, 2 * x - 7, x / 3, -x, 1 / x, 3 / x, -2 / x, sp.sqrt(x), x * x / 9, 1 + 1 / x, THIRD - 1 / x),
    *(sp.log(x), 2 + sp.sin(x), sp.I * x, x + sp.I, (1 + sp.I) / x, -1 + sp.I / x, sp.exp(-x), sp.pi * x / 2),
]


def misses(formula, start, depth, is_discrete):
    """The points at which the expansion is shown to be wrong, or None if there is no expansion."""
    with working_bits(200):
        try:
            f = Reader(Ray(start, depth, is_discrete), x, Constants({}, Run()))(formula)
        except (NoExpansion, TooNear, Undecided, InputError):
            return None
        wrong = []
        for point in (start, start + 1, start + 2, 2 * start + 1, 7 * start, 40 * start):
            point += 0 if is_discrete or point == start else fmpq(2, 7)
            there = Ray(point, depth, is_discrete)
            try:
                value = to_ball(enclose(formula, {x: point}, 200)[0])
            except InputError:
                continue
            gap = value - sum(ball(c) * there.at_start(m) for m, c in f.terms.items())
            allowed = arb(0) if f.rest is None else f.bound * there.at_start(f.rest)
            if abs(gap) > allowed or (f.is_real and not value.imag.contains(0)):
                wrong.append(point)
        return wrong


@pytest.mark.parametrize("seed", range(4))
def test_each_function_keeps_within_its_remainder(seed):
    draw, expanded = random.Random(seed), 0
    for function in FUNCTIONS:
        for argument in draw.sample(ARGUMENTS, 3):
            setting = draw.choice([4, 9, 30]), draw.choice([1, 3, 6]), draw.random() < 0.5
            wrong = misses(function(argument), *setting)
            assert not wrong, (function(argument), setting)
            expanded += wrong is not None
    assert expanded > len(FUNCTIONS)


def random_formula(draw, depth):
    if not depth:
        return draw.choice(ARGUMENTS)
    left, kind = random_formula(draw, depth - 1), draw.randrange(5)
    if kind < 3:
        return draw.choice(FUNCTIONS[: 14 if kind else 40])(left)
    right = random_formula(draw, depth - 1)
    return left + right if kind == 3 else left * right


def test_compositions_keep_within_their_remainders():
    draw, expanded = random.Random(1), 0
    for _ in range(200):
        formula = random_formula(draw, 2)
        setting = draw.choice([4, 9, 30]), draw.choice([1, 3, 6]), draw.random() < 0.5
        wrong = misses(formula, *setting)
        assert not wrong, (formula, setting)
        expanded += wrong is not None
    assert expanded > 100


@pytest.mark.parametrize(
    "size",
    [
        *(x**-3 * sp.log(x) ** 4, x ** Rational(-11, 10) * sp.log(x), 1 / (x * sp.log(x) ** 3), x**-sp.pi),
        *(sp.exp(-x / 100) / x**2, x**5 * sp.exp(-x), sp.exp(8 * x - x * x), x * sp.exp(-2 * sp.sqrt(x))),
    ],
    ids=str,
)
def test_the_mass_of_a_monomial_bounds_its_integral(size):
    with working_bits(64):
        ray = Ray(10, 3, False)
        (monomial,) = Reader(ray, x, Constants({}, Run()))(size).terms
        bound = mass(ray, monomial)
        assert bound.is_finite() and bound >= enclose(sp.Integral(size, (x, 10, 10**9)), {}, 64)[0].lower()


START = 400


def lerch(z, s):
    return z**START * mpmath.lerchphi(z, s, START)


@pytest.mark.parametrize(
    "formula, is_discrete, truth",
    [
        (x ** Rational(-3, 2), True, lambda: mpmath.zeta(1.5, START)),
        ((x + 1) ** Rational(-5, 2), True, lambda: mpmath.zeta(2.5, START + 1)),
        (sp.log(x) / x**2, True, lambda: -mpmath.zeta(2, START, 1)),
        (
            (-1) ** x / sp.sqrt(x),
            True,
            lambda: (mpmath.zeta(0.5, 200) - mpmath.zeta(0.5, 200.5)) / 2 ** mpmath.mpf(0.5),
        ),
        (sp.exp(sp.I * x) / x, True, lambda: lerch(mpmath.expj(1), 1)),
        (sp.exp(-x / 1024) / x, True, lambda: lerch(mpmath.exp(-1 / 1024), 1)),
        (1 / (1 + x * x), False, lambda: mpmath.acot(START)),
        (sp.sin(3 * x) / x, False, lambda: mpmath.pi / 2 - mpmath.si(3 * START)),
        (sp.sin(sp.pi * x * x / 2), False, lambda: 0.5 - mpmath.fresnels(START)),
    ],
)
def test_a_tail_covers_what_it_leaves_out(formula, is_discrete, truth):
    """The arithmetic is far finer than the accuracy asked for, so the radius is all truncation."""
    with working_bits(120):
        expected, found = acb(to_ball(truth())), 0
        for bits in (12, 24, 40):
            for depth in (1, 2, 4, 8):
                f = Reader(Ray(START, depth, is_discrete), x, Constants({}, Run()))(formula)
                if (tail := _attempt(f, arb(0), bits)[0]) is not None:
                    found += 1
                    assert acb(tail).overlaps(expected * arb(1, 2.0**-100))
                    assert tail.rel_accuracy_bits() > bits - 10
        assert found >= 3
