"""The joint law of three or more levels, given that all servers are busy.

Its generating function is (1 − ρ) ∏ (1 − zₖ yₖ₋₁)/(1 − zₖ yₖ), in which yₖ depends on the lower levels only
through vₖ = Σ rⱼ zⱼ over j > k. So once the first k variables are extracted, what is left is a series in vₖ
alone, and the levels can be taken one at a time.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from flint import arb, arb_series, ctx

from prioq_sym.models.nonpreemptive.loads import Loads, State, Symbols, require_affordable
from prioq_sym.models.nonpreemptive.recurrence import RootPowers, forward
from prioq_sym.numeric.balls import to_ball

_MOST_WORK = 1e10


def pmf(loads: Sequence[Fraction], state: State) -> arb:
    """P(these numbers wait), for positive `loads`."""
    require_affordable(_work(state), _MOST_WORK, "recurrence")
    return _extract(loads, state, cumulative=False)


def tail(loads: Sequence[Fraction], state: State) -> arb:
    """P(at least these numbers wait), by inclusion and exclusion of the events "fewer wait"."""
    require_affordable(_work(state) * 2 ** sum(map(bool, state)), _MOST_WORK, "recurrence")
    total = arb(0)
    for orders in product(*([None, count - 1] if count else [None] for count in state)):
        sign = (-1) ** (len(orders) - orders.count(None))
        total += sign * _extract(loads, orders, cumulative=True)
    return total


def _extract(loads: Sequence[Fraction], orders: Sequence[int | None], cumulative: bool) -> arb:
    """The coefficient of these orders, or the sum of all up to them. An order of None puts that z to 1."""
    ctx.cap = 1 + sum(order or 0 for order in orders[1:])
    series, above = arb_series([to_ball(1 - sum(loads))]), arb_series([])
    for level, order in enumerate(orders, 1):
        lower = [(load, n) for load, n in zip(loads[level:], orders[level:], strict=True) if n is not None]
        length = 1 + sum(n for _, n in lower)
        root = _root(
            Loads(sum(loads[:level], Fraction(0)), sum((load for load, _ in lower), Fraction(0))), length
        )
        if order is None:
            series = series * (1 - above) / (1 - root)
        elif level == 1:
            series *= (1 - root ** (order + 1)) / (1 - root) if cumulative else root**order
        else:
            load = to_ball(loads[level - 1])
            plain, lagged = (_taylor_terms(part, load, order, length) for part in (series, series * above))
            steps = [now - before for now, before in zip(plain[1:], lagged, strict=False)]
            coefficients = forward(plain[0], root, steps)
            series = sum(coefficients) if cumulative else coefficients[-1]
        above = root
    return series[0]


def _root(loads: Loads, length: int) -> arb_series:
    """yₖ as a series in vₖ."""
    if not loads.l:
        return arb_series([to_ball(loads.h)], prec=length)
    at = Symbols(loads, ctx.prec)
    return arb_series([term / at.l**n for n, term in enumerate(RootPowers(at, length)[1])], prec=length)


def _taylor_terms(series: arb_series, load: arb, order: int, length: int) -> list[arb_series]:
    """The coefficients of z⁰, ..., z^order in series(v + load z), each to `length` terms in v."""
    if length == 1:
        return [arb_series([series[power] * load**power], prec=1) for power in range(order + 1)]
    terms = []
    for power in range(1, order + 2):
        terms.append(series + arb_series([], prec=length))
        series = series.derivative() * (load / power)
    return terms


def _work(state: State) -> float:
    """A few products of series at each level, and one more for each customer of a middle level."""
    work = 0
    for level, count in enumerate(state):
        length = sum(state[max(level, 1) :])
        work += (4 + (count if 0 < level < len(state) - 1 else 0)) * (length + 20) * (length + 500)
    return work * (1 + ctx.prec / 1000) ** 1.5
