"""What programs compute for the examples: the move-by-move chains, the paper's matrices, and the model."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, wraps
from typing import Any

import sympy as sp
from flint import arb, arb_mat, fmpq_mat

from prioq_sym import Chain, Result, witness
from prioq_sym.models.discretionary import auxiliary
from prioq_sym.models.discretionary.capped import CappedQueue, paper_queue, to_flint
from prioq_sym.models.discretionary.system import System
from prioq_sym.numeric.balls import to_ball, to_fmpq, working_bits
from prioq_sym.solvers import dense

from . import _chains
from ._chains import high, low, stage
from ._examples import PRINTED, RESUME, queue

# Claims ask for DIGITS, and witnesses give a few more.
DIGITS = 12
_GIVEN = DIGITS + 3
_BITS = 96


def _computed(notation: str) -> Callable[[Callable[..., Any]], Any]:
    def declare(body: Callable[..., Any]) -> Any:
        @wraps(body)
        def at_fixed_precision(*arguments: Any) -> Any:
            with working_bits(_BITS):
                return body(*arguments)

        return witness(notation)(cache(at_fixed_precision))

    return declare


@cache
def _chain(example: int, rule: int, cap: int | None = None, saturated: bool = False) -> Chain:
    return _chains.queue_chain(queue(example, rule), cap, saturated)


def _system(example: int, rule: int = RESUME) -> System:
    model = queue(example, rule)
    high_arrivals, low_arrivals, laws = _chains.parts(model)
    return System(high_arrivals, low_arrivals, laws[1], laws[2], laws[3], model.restart)


@cache
def _capped(example: int, rule: int, cap: int) -> CappedQueue:
    return CappedQueue(_system(example, rule), cap)


@_computed(r"E[N_{<level>}]^{\mathrm{chain}}_{<example>, <rule>}")
def chain_mean(level: int, example: int, rule: int) -> Result:
    return _chain(example, rule).mean((high, low)[level - 1], digits=_GIVEN)


@_computed(r"E[{<z>}^{N_{<level>}}]^{\mathrm{chain}}_{<example>, <rule>}")
def chain_pgf(z: Fraction, level: int, example: int, rule: int) -> Result:
    return _chain(example, rule).mean(sp.Rational(z) ** (high, low)[level - 1], digits=_GIVEN)


@_computed(r"p(<i>, <j>)^{\mathrm{chain}}_{<example>, <rule>}")
def chain_pmf(i: int, j: int, example: int, rule: int) -> Result:
    return _chain(example, rule).probability(sp.Eq(high, i) & sp.Eq(low, j), digits=_GIVEN)


@_computed(r"p(<i>, <j> \mid <cap>)^{\mathrm{chain}}_{<example>, <rule>}")
def capped_chain_pmf(i: int, j: int, cap: int, example: int, rule: int) -> Result:
    return _chain(example, rule, cap).probability(sp.Eq(high, i) & sp.Eq(low, j), digits=_GIVEN)


@_computed(r"P(N_H = <cap> \mid <cap>)^{\mathrm{chain}}_{<example>}")
def capped_chain_full(cap: int, example: int) -> Result:
    return _chain(example, RESUME, cap).probability(sp.Eq(high, cap), digits=_GIVEN)


@_computed(r"P(\text{stage 2})^{\mathrm{saturated}}_{<example>, <rule>}")
def saturated_second_stage(example: int, rule: int) -> Result:
    """The share of time in stage 2 if L never runs out; over mu_2, it is the most that L can carry."""
    return _chain(example, rule, saturated=True).probability(sp.Eq(stage, 2), digits=_GIVEN)


@_computed(r"P(\hat N_H > <n>)^{\mathrm{chain}}_{<example>}")
def auxiliary_chain_tail(n: int, example: int) -> Result:
    return _chains.auxiliary_chain(queue(example)).probability(high > n, digits=_GIVEN)


@_computed(r"\left(\hat\pi_1 \hat R^{<n>} (I - \hat R)^{-1} e\right)_{<example>}")
def auxiliary_tail(n: int, example: int) -> arb:
    return auxiliary.exceeding(auxiliary.auxiliary_law(_system(example)), n)


@_computed(r"\dim \ker \hat Q_{<example>, <printed>}")
def auxiliary_nullity(example: int, printed: int) -> int:
    """The number of independent stationary laws. A cut after level 2 keeps each closed class closed."""
    A0, A1, A2, B0, B1, B2 = map(to_flint, paper_queue(_system(example)).auxiliary_blocks(bool(printed)))
    corner = fmpq_mat(B0.nrows(), B0.ncols())
    generator = dense.block([[B1, B0, corner], [B2, A1, A0], [corner.transpose(), A2, A1 + A0]])
    return generator.nrows() - generator.rank()


@_computed(r"\left(x_{<j>}(<i>)\, e\right)^{<cap>}_{<example>, <rule>}")
def qbd_pmf(i: int, j: int, cap: int, example: int, rule: int) -> arb:
    return _capped(example, rule, cap).joint(i, j)[i][j]


@_computed(r"\left(x_1 (I - R)^{-2} e\right)^{<cap>}_{<example>, <rule>}")
def qbd_mean(cap: int, example: int, rule: int) -> arb:
    return _capped(example, rule, cap).law.mean_level()


@_computed(r"\bar W_{<level>}(<x>)^{\mathrm{RIA}, <cap>}_{<example>, <rule>}")
def qbd_survival(level: int, x: Fraction, cap: int, example: int, rule: int, tolerance: Fraction) -> arb:
    return _capped(example, rule, cap).survival(level, [Fraction(x)], to_ball(tolerance))[0]


@_computed(r"\left(\alpha\, e^{T_H <x>} e\right)^{<cap>}_{<example>}")
def high_survival_by_exponential(x: Fraction, cap: int, example: int) -> arb:
    capped = _capped(example, PRINTED, cap)
    local, down = map(to_flint, capped.queue.high_sojourn_blocks())
    below = fmpq_mat([[int(i == j + 1) for j in range(cap + 1)] for i in range(cap + 1)])
    generator = dense.kron(dense.identity(cap + 1), local) + dense.kron(below, down)
    return dense.total(dense.block([list(capped.starts(1))]) * arb_mat(generator * to_fmpq(x)).exp())


@_computed(r"\left(\alpha' (-T_L)^{-1} e\right)^{<cap>}_{<example>, <rule>}")
def qbd_low_sojourn_mean(cap: int, example: int, rule: int) -> arb:
    """Level by level, until the terms, which fall geometrically, no longer count."""
    capped = _capped(example, rule, cap)
    stay = arb_mat((-to_flint(capped.queue.low_sojourn_diagonal(cap))).inv())
    down, total, time = arb_mat(to_flint(capped.blocks.A2)), arb(0), arb_mat(stay.nrows(), 1)
    for start in capped.starts(2):
        time = stay * (dense.ones(stay.nrows()) + down * time)
        term = dense.total(start * time)
        total += term
        if term < 10.0 ** -(_GIVEN + 3):
            break
    return total


@_computed(r"E[N_{<level>}]^{\mathrm{model}}_{<example>, <rule>}")
def model_mean(level: int, example: int, rule: int) -> Result:
    return queue(example, rule).mean(level=level, digits=_GIVEN)


@_computed(r"p(<i>, <j>)^{\mathrm{model}}_{<example>, <rule>}")
def model_pmf(i: int, j: int, example: int, rule: int) -> Result:
    return queue(example, rule).pmf(n=(i, j), digits=_GIVEN)


@_computed(r"P(N_H > <n>)^{\mathrm{model}}_{<example>}")
def model_high_tail(n: int, example: int) -> Result:
    return queue(example).tail(level=1, n=n + 1, digits=_GIVEN)


@_computed(r"\bar W_{<level>}(<x>)^{\mathrm{model}}_{<example>, <rule>}")
def model_survival(level: int, x: Fraction, example: int, rule: int) -> Result:
    return queue(example, rule).sojourn_sf(level=level, x=x, digits=_GIVEN)


@_computed(r"\rho^{\mathrm{model}}_{<example>, <rule>}")
def model_load(example: int, rule: int) -> Result:
    return queue(example, rule).load(digits=_GIVEN)
