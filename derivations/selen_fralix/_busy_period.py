"""The appendices' M/M/1 queue, watched by a Poisson stream, as a brute-force chain."""

from functools import cache
from typing import Any

import sympy as sp
from flint import ctx

from prioq_sym import Chain, witness
from prioq_sym.forms.selen_fralix import alpha, lam, mu, theta

from .._numbers import ball
from ._witnesses import WITNESS_BITS, WITNESS_DIGITS

length, points = sp.symbols("length points")


@cache
def _busy_period(arrival: Any, service: Any, stream: Any, start: int, stop: int = 0) -> Chain:
    """An M/M/1 queue and the count of a Poisson stream, both frozen when the queue holds 0 or `stop`."""
    running = (length > 0) & sp.Ne(length, stop)
    rules = [((1, 0), arrival, running), ((-1, 0), service, running), ((0, 1), stream, running)]
    return Chain((length, points), rules, (start, 0))


def _discounted_time(chain: Chain, state: tuple[int, int], discount: Any) -> Any:
    return chain.pmf(state, s=discount, digits=WITNESS_DIGITS)


def _entrance(chain: Chain, state: tuple[int, int], discount: Any) -> Any:
    """The transform of the time at which a frozen state is entered."""
    with ctx.workprec(WITNESS_BITS):
        return ball(discount) * ball(_discounted_time(chain, state, discount))


def _killed(theta: Any, alpha: Any) -> sp.Expr:
    """A stream that ends the period acts as a discount."""
    return sp.Rational(alpha.real + theta) + sp.I * sp.Rational(alpha.imag)


@witness(r"\mathrm{E}_{<start>}\left[\int_0^{\tau_0} e^{-\alpha t}\, [Q_t = <j>]\, dt\right]")
def time_in(start: int, j: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _discounted_time(_busy_period(lam, mu, 0, start), (j, 0), _killed(theta, alpha))


@witness(r"\mathrm{E}_1\left[e^{-\alpha \tau_{<j>}};\ \tau_{<j>} < \tau_0\right]")
def climb(j: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _entrance(_busy_period(lam, mu, 0, 1, j), (j, 0), _killed(theta, alpha))


@witness(r"\mathrm{E}\left[e^{-\alpha T};\ <i> \text{ points in } T\right]")
def counted(i: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _entrance(_busy_period(lam, mu, theta, 1), (0, i), alpha)
