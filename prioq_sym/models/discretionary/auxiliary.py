"""Section 3: the auxiliary queue, in which every level-1 customer first waits out a whole stage 2."""

from fractions import Fraction

from flint import arb

from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.models.discretionary.capped import MAX_LEVEL_STATES, geometric_law, paper_queue
from prioq_sym.models.discretionary.system import System
from prioq_sym.models.parameters import require_stable
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.solvers import dense, qbd

_PRECISIONS = (128, 512, 2048)


def auxiliary_law(system: System) -> qbd.GeometricLaw:
    """3.(5)-(9), at the working precision."""
    require_stable(system.high.rate * (system.second_stage.mean + system.service.mean), "the auxiliary queue")
    states = system.high.order * (system.second_stage.order + system.service.order)
    if states > MAX_LEVEL_STATES:
        raise InputError(
            f"the auxiliary queue has {states} states a level, and the limit is {MAX_LEVEL_STATES}"
        )
    return geometric_law(paper_queue(system).auxiliary_blocks())


def exceeding(law: qbd.GeometricLaw, n: int) -> arb:
    """3.(10): the probability of more than n customers."""
    return dense.total(law.onward(law.level(n + 1)))


def auxiliary_cap(system: System, tolerance: Fraction) -> int:
    """The least n that is exceeded with a probability proved to be below `tolerance`.

    A probability that 2000 bits cannot tell from the tolerance counts as equal to it.
    """
    for bits in _PRECISIONS:
        with working_bits(bits + 4 * system.guard_bits):
            law, limit = auxiliary_law(system), to_ball(tolerance)
            too_low, enough = -1, 0
            while not exceeding(law, enough) < limit and enough.bit_length() < bits // 2:
                too_low, enough = enough, 2 * enough + 1
            while enough - too_low > 1:
                middle = (too_low + enough) // 2
                too_low, enough = (too_low, middle) if exceeding(law, middle) < limit else (middle, enough)
            least = too_low < 0 or exceeding(law, too_low) >= limit or bits == _PRECISIONS[-1]
            if least and exceeding(law, enough) < limit:
                return enough
    raise PrecisionError(f"the auxiliary queue's cap was not found with {_PRECISIONS[-1]} bits")
