"""What programs compute for the examples: the move-by-move chains, the paper's matrices, and the model."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, wraps
from typing import Any

import sympy as sp
from flint import arb, ctx

from prioq_sym import Chain, Result, witness

from .._numbers import ball, ball_matrix, exact_matrix, row, whole
from . import _chains
from ._chains import high, low, stage
from ._examples import PRINTED, RESUME, queue
from ._matrix_geometric import CappedQueue, GeometricLaw, matrices, total

# Claims ask for DIGITS, and witnesses give a few more.
DIGITS = 12
_GIVEN = DIGITS + 3
_BITS = 192


def _computed(notation: str) -> Callable[[Callable[..., Any]], Any]:
    def declare(body: Callable[..., Any]) -> Any:
        @wraps(body)
        def at_fixed_precision(*arguments: Any) -> Any:
            with ctx.workprec(_BITS):
                return body(*arguments)

        return witness(notation)(cache(at_fixed_precision))

    return declare


@cache
def _chain(example: int, rule: int, cap: int | None = None, saturated: bool = False) -> Chain:
    return _chains.queue_chain(queue(example, rule), cap, saturated)


@cache
def _capped(example: int, rule: int, cap: int) -> CappedQueue:
    return CappedQueue(queue(example, rule), whole(cap, "the cap", 1))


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
    return GeometricLaw(matrices(queue(example)).auxiliary_blocks()).exceeding(whole(n, "n"))


@_computed(r"\dim \ker \hat Q_{<example>, <printed>}")
def auxiliary_nullity(example: int, printed: int) -> int:
    """The number of independent stationary laws. A cut after level 2 keeps each closed class closed."""
    A0, A1, A2, B0, B1, B2 = matrices(queue(example)).auxiliary_blocks(bool(printed))
    corner = sp.zeros(*B0.shape)
    generator = exact_matrix(
        sp.Matrix(sp.BlockMatrix([[B1, B0, corner], [B2, A1, A0], [corner.T, A2, A1 + A0]]))
    )
    return generator.nrows() - generator.rank()


@_computed(r"\left(x_{<j>}(<i>)\, e\right)^{<cap>}_{<example>, <rule>}")
def qbd_pmf(i: int, j: int, cap: int, example: int, rule: int) -> arb:
    return _capped(example, rule, cap).pmf(whole(i, "i", 0, cap), whole(j, "j"))


@_computed(r"\left(x_1 (I - R)^{-2} e\right)^{<cap>}_{<example>, <rule>}")
def qbd_mean(cap: int, example: int, rule: int) -> arb:
    return _capped(example, rule, cap).law.mean()


@_computed(r"\bar W_{<level>}(<x>)^{\mathrm{RIA}, <cap>}_{<example>, <rule>}")
def qbd_survival(level: int, x: Fraction, cap: int, example: int, rule: int, tolerance: Fraction) -> arb:
    return _capped(example, rule, cap).survival(whole(level, "level", 1, 2), ball(x), ball(tolerance))


@_computed(r"\left(\alpha\, e^{T_H <x>} e\right)^{<cap>}_{<example>}")
def high_survival_by_exponential(x: Fraction, cap: int, example: int) -> arb:
    capped = _capped(example, PRINTED, cap)
    local, down = map(sp.Matrix, capped.sojourn_blocks(1))
    places = sp.Matrix(cap + 1, cap + 1, lambda i, j: int(i == j + 1))
    generator = sp.kronecker_product(sp.eye(cap + 1), local) + sp.kronecker_product(places, down)
    start = row(entry for place in capped.starts(1) for entry in place.entries())
    return total(start * (ball_matrix(generator) * ball(x)).exp())


@_computed(r"\left(\alpha' (-T_L)^{-1} e\right)^{<cap>}_{<example>, <rule>}")
def qbd_low_sojourn_mean(cap: int, example: int, rule: int) -> arb:
    """Level by level, until the terms, which fall geometrically, no longer count."""
    capped = _capped(example, rule, cap)
    local, down = map(ball_matrix, capped.sojourn_blocks(2))
    stay, ones = (-local).inv(), row([1] * local.nrows()).transpose()
    mean, time = arb(0), ones * 0
    for start in capped.starts(2):
        time = stay * (ones + down * time)
        term = total(start * time)
        mean += term
        if not term > 10.0 ** -(_GIVEN + 3):
            break
    return mean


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
