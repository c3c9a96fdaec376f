from fractions import Fraction

import pytest
from flint import arb, arb_mat, fmpq

from prioq_sym import PhaseType
from prioq_sym.numeric.balls import to_fmpq, working_bits
from prioq_sym.solvers import dense, qbd


@pytest.mark.parametrize("phases", [1, 3, 30])
@pytest.mark.parametrize("load", ["1/10", "0.99", "0.999999999999999999999"])
@pytest.mark.parametrize("bits", [200, 700])
def test_the_mean_of_m_ph_1_is_enclosed_tightly(phases, load, bits):
    """Pollaczek and Khinchine's formula, on both sides of the order at which doubles are tried first."""
    law, rate = PhaseType.erlang(phases, phases), to_fmpq(Fraction(load))
    start, ends = dense.rational([law.initial]), dense.rational([law.exits]).transpose()
    up = dense.identity(phases) * rate
    with working_bits(bits):
        solved = qbd.stationary_law(
            up,
            dense.rational(law.generator) - up,
            ends * start,
            boundary=dense.identity(1) * -rate,
            entering=start * rate,
            leaving=ends,
        )
        mean = solved.mean_level()
        assert mean.overlaps(arb(rate + rate**2 * to_fmpq(law.moment(2)) / (2 * (1 - rate))))
        assert mean.rel_accuracy_bits() > bits - 40 - 2 * (1 - rate).q.bit_length()
        assert solved.level(0)[0, 0].overlaps(arb(1 - rate))


def test_far_levels():
    one = dense.identity(1)
    with working_bits(100):
        solved = qbd.stationary_law(one, one * -3, one * 2, boundary=-one, entering=one, leaving=one * 2)
        for n in (1, 2, 10**6):
            assert solved.level(n)[0, 0].overlaps(arb(fmpq(1, 2)) ** (n + 1))
            assert solved.level(n)[0, 0].rel_accuracy_bits() > 60


def test_an_unstable_process_gets_no_finite_enclosure():
    assert not qbd.first_passage(arb_mat([[2]]), arb_mat([[-3]]), arb_mat([[1]]))[0, 0].is_finite()
