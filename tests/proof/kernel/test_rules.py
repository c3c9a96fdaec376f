"""Each rule checks its side conditions: a certificate that skips one is rejected, and says which."""

import random
from dataclasses import replace

import pytest
import sympy as sp
from classics import TRUE, goal_of

from prioq_sym.proof.kernel.check import Rejected, Step, verify
from prioq_sym.proof.reading.goal import Definition, Goal
from prioq_sym.proof.search.find import by, fill, find_certificate, steps

n, m, k, j, x, t, u = sp.symbols("n m k j x t u")
ROW = sp.Sum(2**k, (k, 0, n))
NATURAL = "n integer, n >= 0"


@pytest.mark.parametrize(
    ("claim", "domain", "step", "complaint"),
    [
        ("x == 1", "", by("algebra"), "different normal forms"),
        ("x**2 > 0", "", by("arithmetic"), "may fail"),
        ("x == 1", "", by("magic"), "no rule named"),
        ("x == 1", "", by("cases"), "do not fit"),
        ("x == 1", "", by("cases", condition=1 / x > 0), "no value"),
        ("x == 1", "x > 0", by("substitute", symbol=x, value=1), "may fail"),
        ("x == 1", "", by("combine", scale=x), "may vanish"),
        ("x == 1", "", by("combine", equations=((1, sp.Eq(x, 1)),)), "not known"),
        ("x == 1", "", by("residues", of=x, modulus=2, quotient=m), "may not be an integer"),
        ("x == 1", "", by("induction", on=x), "may not be an integer"),
        ("n == 0", "n integer", by("induction", on=n), "may fail"),
        ("n == 0", NATURAL, steps(by("induction", on=n), by("use", fact="hypothesis")), "may fail"),
        (
            "n == 0",
            NATURAL,
            steps(by("induction", on=n), by("use", fact="hypothesis", at={n: n - 1})),
            "may fail",
        ),
        ("x == 1", NATURAL, by("use", fact="legendre recurrence"), "no value"),
        ("x == 1", "", by("use", fact="exponential series", at={t: 1}), "the variables"),
        (
            "x == 1",
            "",
            by("use", fact="1F1 as a series", at={sp.Symbol("a1"): -2, sp.Symbol("b1"): -2}),
            "no value",
        ),
        ("x == 1", "", by("use", fact="1F1 differential equation", at={sp.Symbol("b1"): 1}), "no value"),
        ("Abs(x) == x", "x >= 0", by("generic", symbols=(x,)), "not be analytic"),
        ("x == 0", "x == 0", by("generic", symbols=(x,), within=(x < 0,)), "may fail"),
        ("Sum(2**k,(k,0,n)) == 0", NATURAL, by("generic", symbols=(n,)), "not be analytic"),
        ("Sum(2**k,(k,0,n)) == 0", NATURAL, by("split", term=ROW, lower=2, upper=n), "may fail"),
        ("Sum(2**k,(k,0,n)) == 0", NATURAL, by("reindex", term=ROW, shift=sp.S.Half), "not be an integer"),
        ("Sum(2**k,(k,0,n)) == k", NATURAL, by("telescope", index=k, lower=0, upper=n), "new symbols"),
        (
            "Sum(2**k,(k,0,n)) == 0",
            "n integer",
            by("telescope", index=k, lower=0, upper=n, antidifference=2**k),
            "may fail",
        ),
        (
            "Sum(2**k,(k,0,n)) == 0",
            NATURAL,
            by("telescope", index=k, lower=0, upper=n, antidifference=1 / (n + 1 - k)),
            "no value",
        ),
        (
            "Sum(2**-k,(k,0,oo)) == 1",
            "",
            by("telescope", index=k, lower=0, upper=sp.oo, antidifference=1 - 2 ** (1 - k)),
            "tend to 0",
        ),
        (
            "Integral(u,(u,-1,1)) == 0",
            "",
            by("integrate", index=u, lower=-1, upper=1, antiderivative=1 / u),
            "not be analytic",
        ),
        (
            "Sum(Sum(j*k,(j,0,k)),(k,0,n)) == 0",
            NATURAL,
            by("swap", term=sp.Sum(j * k, (j, 0, k), (k, 0, n)), index=m, outer=(0, n), inner=(0, n)),
            "may fail",
        ),
        (
            "x**5 == 0",
            "",
            by("ode", variable=x, point=0, along=t, coefficients=(-5, t), count=3),
            "not be enough",
        ),
        (
            "1/x == 0",
            "x < 0",
            by("ode", variable=x, point=1, along=t, coefficients=(1, t), count=1),
            "not be analytic",
        ),
        ("1/x < 0", "x > 0", by("monotone", variable=x, point=-1, along=t), "not be analytic"),
        (
            "sqrt(x**2) == x",
            "x < 0",
            by("continuation", variable=x, along=t, lower=1, upper=2),
            "not be analytic",
        ),
        ("x == 1", "", by("continuation", variable=x, along=t, lower=1, upper=1), "may fail"),
    ],
    ids=lambda value: value.rule if isinstance(value, Step) else "",
)
def test_a_missing_side_condition_is_named(claim, domain, step, complaint):
    with pytest.raises(Rejected, match=complaint):
        verify(goal_of(claim, domain), step)


def test_a_lemma_knows_nothing_of_the_symbol_that_its_variable_hides():
    lemma = by("lemma", Step("arithmetic"), Step("arithmetic"), statement=x > 0, reals=(x,))
    with pytest.raises(Rejected, match="may fail"):
        verify(goal_of("x > 0", "x > 0"), lemma)


def test_the_parameter_of_a_given_sequence_cannot_be_varied():
    f = sp.Function("f")
    goal = Goal(sp.Eq(sp.Derivative(x * f(0), x), f(0)), given=(Definition(f(0), x),))
    with pytest.raises(Rejected, match="varies a parameter"):
        verify(goal, by("differentiate", Step("algebra")))


def test_every_goal_that_a_rule_leaves_needs_a_proof():
    with pytest.raises(Rejected, match="leaves 2 goals"):
        verify(goal_of("x > 0"), by("cases", Step("arithmetic"), condition=x > 0))


def test_a_cauchy_product_and_a_change_of_variable_can_be_supplied():
    series = sp.Sum(x**k, (k, 0, sp.oo))
    product = sp.Sum(sp.Sum(x**j * x ** (k - j), (j, 0, k)), (k, 0, sp.oo))
    square = goal_of("Sum(x**k,(k,0,oo))**2 == Sum((k+1)*x**k,(k,0,oo))", "0 < x < 1")
    known = ((1, sp.Eq(series * series, product, evaluate=False)),)
    proof = steps(by("cauchy", left=series, right=series), by("combine", equations=known))
    assert "the Cauchy product of absolutely convergent series" in verify(square, fill(square, proof)).facts

    area = goal_of("Integral(exp(sqrt(u)),(u,0,4)) == 2*exp(2)+2")
    proof = by("change variable", term=area.statement.lhs, index=t, value=t**2, lower=0, upper=2)
    assert "substitution in an integral" in verify(area, fill(area, proof)).facts


def test_poles_and_textbook_facts_are_reported():
    goal = goal_of("Sum(x**k,(k,0,n)) == (1-x**(n+1))/(1-x)", NATURAL)
    (pole,) = verify(goal, find_certificate(goal, [])).poles
    assert sp.solve(pole, x) == [1]
    goal = goal_of(*TRUE["bessel-recurrence"])
    report = verify(goal, find_certificate(goal, []))
    assert "besseli recurrence" in report.facts
    assert not report.poles


def test_a_failed_search_points_at_the_failure():
    suspects = []
    assert find_certificate(goal_of("x**2-2*x+1 > 1/10**12", "x > 0"), suspects) is None
    assert any(abs(point[x] - 1) <= sp.Rational(1, 10**6) for point in suspects)
    goal = goal_of("Sum((-1)**k*binomial(n,k)*binomial(k,7),(k,0,n)) == 0", NATURAL)
    assert find_certificate(goal, suspects) is None
    assert {n: 7} in suspects


def with_one_term_changed(step, path):
    if path:
        children = list(step.children)
        children[path[0]] = with_one_term_changed(children[path[0]], path[1:])
        return replace(step, children=tuple(children))
    key = next(key for key in ("antidifference", "antiderivative", "scale") if key in step.data)
    return replace(step, data=step.data | {key: 2 * step.data[key]})


def paths(step, path=()):
    if any(step.data.get(key, 0) != 0 for key in ("antidifference", "antiderivative", "scale")):
        yield path
    for place, child in enumerate(step.children):
        yield from paths(child, (*path, place))


@pytest.mark.parametrize("name", ["squares", "reciprocal", "wallis", "half-row"])
def test_a_corrupted_certificate_is_rejected(name):
    goal = goal_of(*TRUE[name])
    certificate = find_certificate(goal, [])
    path = random.Random(name).choice(list(paths(certificate)))
    with pytest.raises(Rejected):
        verify(goal, with_one_term_changed(certificate, path))
