"""The busy-period transform (2.5) and Lemmas 2 to 9.

Lemmas 5 to 8 are proved for a free complex number phi, with D = lambda phi + mu/phi. That the radical of
(2.5) is such a number is a claim of its own. What the formulas mean is checked against a chain.
"""

from functools import cache, partial
from typing import Any

import sympy as sp
from sympy import Eq, Implies, Sum, binomial, factorial
from sympy import KroneckerDelta as delta

from prioq_sym import Chain, Claim, unfold, witness
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import alpha, b, k, l, lam, m, mu, theta
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import ExactComplex

from . import _appendix_proofs as proofs
from ._appendix_proofs import D, K, g, i, phi, r, z
from ._root_proofs import IN_DISC, ROOT, in_disc_proof, s, solves
from ._script import equal
from ._witnesses import DIGITS, WITNESS_BITS, WITNESS_DIGITS

j, length, points = sp.symbols("j length points")
PAPER = "Selen and Fralix (2017)"
RATES = "lambda > 0, mu > 0"
ANY_ROOT = f"{RATES}, phi complex, phi != 0, lambda*phi**2 != mu"
FREE_ROOT = (
    "D = lambda phi + mu/phi, which by (2.5) is lambda + mu + theta + alpha; Delta = D - 2 lambda phi."
)
QUEUES = [
    {lam: 1, mu: 2, theta: sp.Rational(1, 2), alpha: 3},
    {lam: sp.Rational(3, 2), mu: 1, theta: 1, alpha: 4 + 2 * sp.I},
]
Checked = partial(Claim, assume="alpha complex", digits=DIGITS, origin="rebuilt")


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
    with working_bits(WITNESS_BITS):
        return to_ball(discount) * to_ball(_discounted_time(chain, state, discount))


def _killed(theta: Any, alpha: Any) -> ExactComplex:
    """A stream that ends the period acts as a discount."""
    return ExactComplex(alpha.real + theta, alpha.imag)


@witness(r"\mathrm{E}_{<start>}\left[\int_0^{\tau_0} e^{-\alpha t}\, [Q_t = <j>]\, dt\right]")
def time_in(start: int, j: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _discounted_time(_busy_period(lam, mu, 0, start), (j, 0), _killed(theta, alpha))


@witness(r"\mathrm{E}_1\left[e^{-\alpha \tau_{<j>}};\ \tau_{<j>} < \tau_0\right]")
def climb(j: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _entrance(_busy_period(lam, mu, 0, 1, j), (j, 0), _killed(theta, alpha))


@witness(r"\mathrm{E}\left[e^{-\alpha T};\ <i> \text{ points in } T\right]")
def counted(i: int, lam: Any = lam, mu: Any = mu, theta: Any = theta, alpha: Any = alpha) -> Any:
    return _entrance(_busy_period(lam, mu, theta, 1), (0, i), alpha)


_up, _down = paper.r(), paper.phi_watched()

CLAIMS = [
    Claim(
        "selen-fralix/equation-2.5",
        solves(ROOT),
        f"{RATES}, s complex, re(s) > 0",
        says="The busy-period transform solves its quadratic.",
        source=f"{PAPER}, (2.5)",
        origin="printed",
    ),
    Claim(
        "selen-fralix/equation-2.5-root",
        IN_DISC,
        f"{RATES}, s complex, re(s) > 0",
        proof=in_disc_proof,
        display=r"\left|{0}\right|^2 < 1, \quad \lambda \left|{0}\right|^2 < \mu".format(sp.latex(ROOT)),
        says="It is the root inside the unit disc, and |r phi| < 1, which for class 2 is |V2| < 1.",
        source=f"{PAPER}, (2.5)",
        origin="printed",
    ),
    Claim(
        "selen-fralix/equation-2.5-stable",
        equal(ROOT, paper.phi_printed(lam, mu, s)),
        f"{RATES}, s > 0",
        display=f"{sp.latex(ROOT)} = {sp.latex(unfold(paper.phi_printed(lam, mu, s)))}",
        says="The form that we evaluate is the printed one.",
        source=f"{PAPER}, (2.5)",
        origin="printed",
        remark="Left of Re s = -(lambda + mu) the printed radical gives the other root; ours does not.",
    ),
    Claim(
        "selen-fralix/lemma-2",
        equal(
            Sum(factorial(K - k + 2 * l) / factorial(K - k) * factorial(k + 2 * m) / factorial(k), (k, 0, K)),
            factorial(2 * l) * factorial(2 * m) * binomial(K + 2 * l + 2 * m + 1, 2 * l + 2 * m + 1),
        ),
        "K integer, l integer, m integer, K >= 0, l >= 0, m >= 0",
        says="A convolution of two rising factorials.",
        source=f"{PAPER}, Lemma 2",
        origin="rebuilt",
    ),
    Claim(
        "selen-fralix/lemma-3",
        equal(
            Sum(k / (l - k) * binomial(l - k, m), (k, j, l - m)),
            (l - m + j * m) / (m * (l + 1 - j)) * binomial(l + 1 - j, m + 1),
        ),
        "j integer, l integer, m integer, m >= 1, 0 <= j <= l - m",
        says="A weighted sum along a column of Pascal's triangle.",
        source=f"{PAPER}, Lemma 3",
        origin="rebuilt",
    ),
    Claim(
        "selen-fralix/lemma-4",
        proofs.three_term(K),
        "z complex, K integer, K >= 2",
        says="The polynomials b obey a three-term recurrence.",
        source=f"{PAPER}, Lemma 4, (A.9)",
        origin="printed",
    ),
    Claim(
        "selen-fralix/lemma-4-convolution",
        proofs.quadratic(K),
        "z complex, K integer, K >= 0",
        proof=proofs.quadratic_proof,
        says="They also obey a quadratic one.",
        source=f"{PAPER}, Lemma 4, (A.10)",
        origin="rebuilt",
    ),
    Claim(
        "selen-fralix/lemma-4-hypergeometric",
        equal(b(K, z), sp.hyper([-K, K + 1], [2], -z)),
        "K integer, K >= 0",
        says="They are terminating Gauss series.",
    ),
    Claim(
        "selen-fralix/lemma-5",
        equal(g(1, j) * (1 - (r() * phi) ** j), r() ** (j - 1) * (1 - r() * phi) * g(j, j)),
        f"{ANY_ROOT}, j integer, j >= 1",
        says="The transform of the climb from 1 to j, which is g(1, j)/g(j, j).",
        source=f"{PAPER}, Lemma 5",
        origin="printed",
        remark=FREE_ROOT,
    ),
    Checked(
        "selen-fralix/lemma-5-chain",
        Eq(climb(j), _up ** (j - 1) * (1 - _up * _down) / (1 - (_up * _down) ** j)),
        cases=[queue | {j: top} for queue in QUEUES for top in (1, 2, 5)],
        says="That is the transform of the climb in the queue itself.",
        source=f"{PAPER}, Lemma 5",
        origin="printed",
    ),
    Claim(
        "selen-fralix/lemma-6",
        [
            equal(D() * g(k, j), lam * g(k + 1, j) + mu * g(k - 1, j) + delta(k, j)),
            equal(g(0, j), 0),
            Implies(k >= j, equal(g(k + 1, j), phi * g(k, j))),
        ],
        f"{ANY_ROOT}, j integer, k integer, j >= 1, k >= 1",
        says="g solves the first-step equations, is 0 at 0, and falls like phi^k: the bounded solution.",
        source=f"{PAPER}, Lemma 6",
        origin="rebuilt",
        remark=FREE_ROOT,
    ),
    Checked(
        "selen-fralix/lemma-6-chain",
        Eq(time_in(k, j), paper.g(k, j)),
        cases=[queue | {k: start, j: place} for queue in QUEUES for start in (1, 3) for place in (1, 2, 4)],
        says="g is the discounted time in j, from k, in the queue itself.",
        source=f"{PAPER}, Lemma 6",
    ),
    Claim(
        "selen-fralix/lemma-7",
        proofs.lemma_7(),
        f"{ANY_ROOT}, theta >= 0, i integer, i >= 1",
        proof=proofs.lemma_7_proof,
        says="The closed form of w obeys the busy period's first-step recursion.",
        source=f"{PAPER}, Lemma 7",
        origin="printed",
        remark=FREE_ROOT,
    ),
    Claim(
        "selen-fralix/lemma-8",
        equal(proofs.counted(i), proofs.w(i)),
        f"{ANY_ROOT}, theta >= 0, i integer, i >= 0",
        given=proofs.LEMMA_7_AS_DEFINITION,
        proof=proofs.lemma_8_proof,
        says="That recursion has no other solution: w_i = W1^i phi b_{i-1}(W2) for i >= 1.",
        source=f"{PAPER}, Lemma 8",
        origin="rebuilt",
        remark=FREE_ROOT,
    ),
    Checked(
        "selen-fralix/lemma-8-chain",
        Eq(counted(i), paper.w(i)),
        cases=[queue | {i: count} for queue in QUEUES for count in (0, 1, 2, 5)],
        says="w_i is the transform of a busy period with i points, in the queue itself.",
        source=f"{PAPER}, (2.8) and Lemmas 7 and 8",
    ),
    Claim(
        "selen-fralix/lemma-9",
        proofs.LEMMA_9,
        f"{RATES}, theta > 0, alpha > 0, -1 < z < 1",
        proof=proofs.lemma_9_proof,
        says="The generating function of w is a busy-period transform again.",
        source=f"{PAPER}, Lemma 9",
        origin="printed",
        remark="The kernel bounds growth on the real line only, so complex alpha and z are checked apart.",
    ),
    Checked(
        "selen-fralix/lemma-9-complex",
        proofs.LEMMA_9,
        assume="alpha complex, z complex",
        cases=[queue | {z: (1 + 2 * sp.I) / 5} for queue in QUEUES],
        says="The same for complex alpha and z.",
        source=f"{PAPER}, Lemma 9",
        origin="printed",
    ),
]
