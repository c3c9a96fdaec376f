"""Series and integrals that belong to no one function."""

import sympy as sp

from prioq_sym.functions.calls import HALF, cos, integral, rgamma, rising, total
from prioq_sym.functions.theory import Identity, a, b, c, d, k, m, u, x
from prioq_sym.symbolic.terms import at_most, call, less

BINOMIAL_SERIES = Identity(
    "binomial series",
    total(rising(a, k) * x**k * rgamma(k + 1)),
    (1 - x) ** -a,
    (less(call("Abs", x), 1),),
    role="table",
    source="Newton's binomial theorem",
)
BASEL_SUM = Identity("Basel sum", total(k**-2, 1), sp.pi**2 / 6, role="table", source="Euler")
ARCSINE_TRANSFORM = Identity(
    "transform of the arcsine law",
    integral((u - c) ** -HALF * (d - u) ** -HALF / (a + b * u), c, d),
    sp.pi / sp.sqrt(a + b * c) / sp.sqrt(a + b * d),
    (less(c, d), less(0, a + b * c), less(0, a + b * d)),
    role="table",
    source="Poisson's integral, with a cosine for the variable",
)
_ROOT = sp.sqrt(a**2 - b**2)
POISSON_INTEGRAL = Identity(
    "Poisson integral",
    integral(cos(m * u) / (a - b * cos(u)), 0, sp.pi),
    sp.pi * ((b / (a + _ROOT)) ** m / _ROOT),
    (less(0, a), less(b**2, a**2), at_most(0, m)),
    role="table",
    source="the Fourier series of Poisson's kernel",
)
