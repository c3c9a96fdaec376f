import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from prioq_sym import MAP, InputError, PhaseType


@pytest.mark.parametrize(
    "law, mean, square",
    [
        (PhaseType.exponential("3/2"), "2/3", "8/9"),
        (PhaseType.erlang(3, 2), "3/2", 3),
        (PhaseType.hyperexponential(["1/4", 0.75], [1, 3]), "1/2", "2/3"),
        (PhaseType.coxian([2, 1], ["1/2"]), 1, 2),
        (PhaseType.coxian([2], []), "1/2", "1/2"),
    ],
)
def test_moments(law, mean, square):
    assert (law.moment(0), law.mean, law.moment(2)) == (1, Fraction(mean), Fraction(square))
    assert law.residual.mean == Fraction(square) / (2 * Fraction(mean))
    assert MAP.renewal(law).rate == 1 / Fraction(mean)


def test_rates_of_arrival_processes():
    bursts = MAP.mmpp([[-1, 1], [3, -3]], [2, 0])
    assert (bursts.stationary, bursts.rate) == ((Fraction(3, 4), Fraction(1, 4)), Fraction(3, 2))
    assert MAP.erlang(3, 2).rate == Fraction(2, 3)
    assert MAP.poisson(0).rate == 0
    assert MAP.hyperexponential([1, 0], [2, 5]) == MAP.poisson(2)


@pytest.mark.parametrize("value", [MAP.erlang(2, "1/3"), PhaseType.coxian([2, "1/7"], [0.5])])
def test_round_trips(value):
    kind = type(value)
    assert kind.read(json.loads(json.dumps(value.as_dict()))) == value
    assert pickle.loads(pickle.dumps(value)) == value
    assert kind.read(value) is value


def test_matrices_of_other_libraries_are_read():
    plain = PhaseType(["1/2", "1/2"], [[-2, 1], [0, -3]])
    assert PhaseType(np.array([0.5, 0.5]), np.array([[-2, 1], [0, -3]])) == plain
    assert PhaseType(sp.Matrix([[1, 1]]) / 2, sp.Matrix([[-2, 1], [0, -3]])) == plain


@pytest.mark.parametrize(
    "given, cause",
    [
        ({"D0": [[-2, 1], [1, -3]], "D1": [[1, 0], [0, 1]]}, "no generator: row 2 sums to -1"),
        ({"D0": [[0, -1], [1, -2]], "D1": [[1, 0], [0, 1]]}, "row 1, column 2 of D0 is a rate"),
        ({"D0": [[-1, 1], [1, 0]], "D1": [[0, 0], [0, -1]]}, "row 2, column 2 of D1 is a rate"),
        (
            {"D0": [[-1, 0], [0, -1]], "D1": [[1, 0], [0, 1]]},
            "reducible: no path leads from phase 1 to phase 2",
        ),
        (
            {"D0": [[-2, 1], [0, -1]], "D1": [[1, 0], [0, 1]]},
            "reducible: no path leads from phase 2 to phase 1",
        ),
        ({"D0": [[-1, 0]], "D1": [[1, 0]]}, "D0 must be square"),
        ({"D0": [[-1]], "D1": [[1, 0], [0, 1]]}, "D0 has order 1, but D1 has order 2"),
        ({"D0": [["x"]], "D1": [[1]]}, "row 1, column 1 of D0 must be a number"),
        ({"D0": [], "D1": []}, "D0 must be a square matrix"),
        ({"D0": None, "D1": None}, "must be a rational number"),
        ({"D0": [[-1]]}, "lacks D1"),
        ({"D0": [[-1]], "D2": [[1]]}, "unknown key of arrival.1 'D2'"),
        ({"D0": [[0] * 101] * 101, "D1": []}, "the limit is 100"),
        (PhaseType.erlang(2, 1), "must be a rate or a MAP"),
        (-1, "must not be negative"),
    ],
)
def test_bad_map(given, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        MAP.read(given, "arrival.1")
    assert "arrival.1" in str(refusal.value)


@pytest.mark.parametrize(
    "initial, generator, cause",
    [
        (["1/2", "1/3"], [[-1, 0], [0, -1]], "initial must sum to 1, but sums to 5/6"),
        (["0.3333333333", "0.6666666666"], [[-1, 0], [0, -1]], "sums to 1 - about 1e-10"),
        ([2, -1], [[-1, 0], [0, -1]], "entry 2 of initial must not be negative"),
        ([1], [[-1, 0], [0, -1]], "initial has length 1"),
        ([1, 0], [[-1, 2], [0, -1]], "row 1 of generator sums to 1"),
        ([1, 0], [[-1, -1], [0, -1]], "row 1, column 2 of generator is a rate"),
        ([1, 0, 0], [[-2, 1, 0], [0, -1, 1], [0, 1, -1]], "never ends from phase 2"),
    ],
)
def test_bad_phase_type(initial, generator, cause):
    with pytest.raises(InputError, match=cause):
        PhaseType(initial, generator)


def test_bad_constructor_arguments():
    with pytest.raises(InputError, match="entry 1 of proceed is a probability"):
        PhaseType.coxian([1, 1], [2])
    with pytest.raises(InputError, match="phases must be at most 100"):
        PhaseType.erlang(10**9, 1)
    with pytest.raises(InputError, match="generator is no generator: row 1 sums to 1"):
        MAP.mmpp([[-1, 2], [1, -1]], [1, 1])
