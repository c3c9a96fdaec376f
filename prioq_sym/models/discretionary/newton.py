"""The loop of Newton's method on matrices."""

from collections.abc import Callable

from flint import arb, ctx

from prioq_sym.numeric.balls import working_bits
from prioq_sym.solvers import dense
from prioq_sym.solvers.dense import Matrix

_LEAST_BITS = 256


def newton(improve: Callable[[Matrix], Matrix], guess: Matrix, accuracy: float = 1.0) -> Matrix:
    """Iterate until about `accuracy` of the working bits are right. The caller must verify the result."""
    full = ctx.prec
    for bits in [full >> halvings for halvings in (4, 3, 2, 1) if full >> halvings >= _LEAST_BITS] + [full]:
        with working_bits(bits):
            last_step, enough = arb("inf"), arb(2) ** -int(accuracy * bits / 2)
            # Near saturation the first steps only halve the error.
            for _ in range(64 + bits // 4):
                earlier, guess = guess, improve(guess).mid()
                step = dense.norm(guess - earlier)
                if not enough < step < arb("inf") or last_step <= step < 2.0**-16:
                    break
                last_step = step
    return guess
