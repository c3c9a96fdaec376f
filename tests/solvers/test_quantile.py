from fractions import Fraction

import pytest
from flint import arb

from prioq_sym import PrecisionError
from prioq_sym.numeric.balls import to_ball
from prioq_sym.numeric.precision import settle
from prioq_sym.solvers.quantile import quantiles

ATOM = Fraction(1, 3)
TINY = Fraction(1, 10**80)


def exponential_with_atom(rate):
    return lambda x, bits: 1 - to_ball(1 - ATOM) * (-to_ball(rate * x)).exp() if x else ATOM


@pytest.mark.parametrize("digits", [1, 30, 400])
@pytest.mark.parametrize("rate", [Fraction(1), Fraction(1, 10**30), Fraction(10**30)])
@pytest.mark.parametrize("p", [ATOM + TINY, Fraction(1, 2), Fraction(99, 100), 1 - TINY])
def test_exponential_quantile_is_a_logarithm(p, rate, digits):
    [got] = quantiles(exponential_with_atom(rate), [p], digits, "test")
    [true] = settle(lambda bits: [to_ball((1 - ATOM) / (1 - p)).log() / to_ball(rate)], digits, "log")
    assert (str(got), got.error) == (str(true), "bound")
    assert got.enclosure.overlaps(true.enclosure)


@pytest.mark.parametrize("p", [TINY, Fraction(1, 2), 1 - TINY])
@pytest.mark.parametrize("shape", [2, 300])
def test_erlang_quantile_is_bracketed_in_few_steps(shape, p):
    calls = []

    def cdf(x, bits):
        calls.append(x)
        return to_ball(x).gamma_lower(shape, regularized=1)

    [got] = quantiles(cdf, [p], 30, "test", scale=Fraction(shape))
    assert len(calls) < 40
    [back] = settle(lambda bits: [cdf(Fraction(str(got)), bits) / to_ball(p)], 20, "back")
    assert Fraction(str(back)) == 1


def test_two_distant_time_scales():
    def cdf(x, bits):
        return 1 - ((-to_ball(x)).exp() + (-to_ball(x) / 10**12).exp()) / 2

    [got] = quantiles(cdf, [Fraction(3, 4)], 30, "test")
    assert str(got) == "693147180559.945309417232121458"


def test_the_atom_gives_exact_zeros():
    got = quantiles(exponential_with_atom(1), [Fraction(0), Fraction(1, 4), ATOM], 30, "test")
    assert [(str(value), value.error) for value in got] == [("0", "exact")] * 3


def test_a_cdf_that_stays_vague_is_an_error():
    with pytest.raises(PrecisionError):
        quantiles(lambda x, bits: 1 - (-to_ball(x)).exp() + arb(0, 1e-9), [Fraction(1, 2)], 30, "test")
