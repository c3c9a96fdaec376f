import pickle

import sympy as sp

from prioq_sym import evaluate, unfold
from prioq_sym.forms import selen_fralix as paper

k, z = sp.symbols("k z")


def test_a_form_prints_in_the_papers_notation_until_it_is_unfolded():
    assert sp.latex(paper.V2() ** 2) == "V_2^{2}"
    assert unfold(paper.V2(), levels=1) == paper.r2() * paper.phi2()
    assert unfold(paper.V2()).has(sp.Pow)


def test_a_hidden_argument_is_shown_once_it_is_set():
    at_one = paper.phi2().subs(paper.alpha, 1)
    assert str(at_one) == "phi2(alpha=1)"
    assert r"\alpha = 1" in sp.latex(at_one)


def test_an_argument_is_not_captured_by_a_summation_index():
    assert unfold(paper.b(k, z)).subs(k, 3).doit().subs(z, 1) == 22


def test_a_form_survives_pickling_and_differentiation():
    assert pickle.loads(pickle.dumps(paper.w(k))) == paper.w(k)
    assert paper.phi(1, 2, z).diff(z).doit().subs(z, 0) == -1


def test_a_condition_on_an_inner_index_stays_inside_its_sum():
    nested = sp.Sum(z * sp.Sum(paper.w_from(k, 1, 1, 1), (k, 0, z)), (z, 0, 2))
    assert unfold(nested).free_symbols == set()
    assert evaluate(unfold(nested)) == 1 * (1 + 1) + 2 * (1 + 1 + 2)
