"""What it takes, beyond balance, for a formula to be the law of a chain.

The states are a set that holds the start and that the rules never leave. It may hold states that are never
reached; each argument below then shows that the formula gives them no mass.

Stationary law. If the chain does not explode, a summable solution that is nowhere negative is a multiple of a
stationary law. If all states lead to one, there is only one such law, and it lives on the closed class of
that state. Where the solution is positive everywhere, all states are recurrent, so a move can be undone, and
paths may use it backwards.

Transform. For s > 0 the transform is the least solution that is nowhere negative, and without explosion it
sums to 1/s. So no other such solution has that sum.

With bounded rates the generator acts on summable sequences, and both arguments hold whatever the signs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from prioq_sym.chain.explosion import Speed
from prioq_sym.chain.paths import Graph
from prioq_sym.chain.regions import Region
from prioq_sym.chain.rules import Rule, State
from prioq_sym.proof.reading.building import all_of, construct
from prioq_sym.proof.verdict import Verdict


class Gap(NamedTuple):
    """Something that is not shown, and the prover's verdict on it, if it was asked."""

    what: str
    verdict: Verdict | None = None
    is_about_sign: bool = False


def is_proved_throughout(verdict: Verdict) -> bool:
    """A proof that leaves out poles says nothing of the states or parameters that lie on them."""
    return verdict.verdict == "proved" and not verdict.poles


@dataclass
class Identity:
    """`law` balances `rules` on `states`, where it sums to `total`. `ask` decides a statement there."""

    states: Region
    rules: Sequence[Rule]
    start: State
    law: sp.Expr
    total: sp.Expr
    ask: Callable[[Boolean], Verdict]

    def stationary_gaps(self, normalised: bool) -> Iterator[Gap]:
        """Each step rests on those before it, so only the first gap is to be read."""
        yield from self._gaps_in_chain()
        if not self._is_positive:
            yield from self._gaps_in_sign(may_follow=normalised)
        if not self._speed.cannot_explode():
            yield Gap("the chain does not explode")
        graph = Graph.of(self.states, self.rules)
        if not normalised:
            if self._is_positive and graph.is_ladder():
                return  # each equation gives the next value, so the solutions are the multiples of one
            yield from self._gaps_in_mass()
        if self._is_positive:
            graph = graph.undirected()
        if graph.all_lead_to(self.start):
            return
        if not graph.all_lead_to():
            yield Gap("all states lead to one closed class, so there may be other laws")
        if not (self._is_positive or self._speed.keeps_returning() or self._proves(self._mass_at_start())):
            yield Gap("the chain is sure to get from its start to the closed class")

    def transform_gaps(self, s: sp.Expr) -> Iterator[Gap]:
        """The same for a transform, whose sum is known to be 1/s."""
        yield from self._gaps_in_chain()
        is_real = not sp.Tuple(s).has(sp.I, *self.states.domain.complexes)
        yield from self._unless_proved(_above_zero(s if is_real else sp.re(s)), "s has a positive real part")
        if self._signs_do_not_matter():
            yield from self._gaps_in_values()
        elif not is_real:
            yield Gap("the equations have no other solution for a complex s")
        else:
            yield from self._gaps_in_sign(may_follow=False)
        if not self._speed.cannot_explode():
            yield Gap("the chain does not explode")

    def _gaps_in_chain(self) -> Iterator[Gap]:
        parameters = Region(self.states.coordinates, self.states.domain)
        if not parameters.ensures(sp.And(*self.states.conditions).xreplace(self._at_start)):
            yield Gap("the start is in the space")
        signs = [_when(condition, sp.Ge(rate, 0, evaluate=False)) for _, rate, condition in self.rules]
        yield from self._unless_proved(all_of(signs), "each rate has a value and is not negative")

    def _gaps_in_sign(self, may_follow: bool) -> Iterator[Gap]:
        verdict = self.ask(sp.Ge(self.law, 0, evaluate=False))
        if is_proved_throughout(verdict):
            return
        if verdict != "refuted" and may_follow and self._signs_do_not_matter():
            yield from self._gaps_in_values()
        else:
            yield Gap("the law has a value and is not negative in each state", verdict, is_about_sign=True)

    def _gaps_in_values(self) -> Iterator[Gap]:
        has_value = sp.Eq(self.law, self.law, evaluate=False)
        return self._unless_proved(has_value, "the law has a value in each state")

    def _gaps_in_mass(self) -> Iterator[Gap]:
        if self._is_positive and self._speed.is_finite():
            return
        converges = sp.Eq(self.total, self.total, evaluate=False)
        if not self._proves(converges if self._is_positive else _above_zero(self.total)):
            yield Gap("the law has a finite, positive sum, so it may be no multiple of a stationary law")

    def _signs_do_not_matter(self) -> bool:
        """The kernel proves that a series converges absolutely; of nested ones, only one at a time."""
        over_states = [
            part for part in self.total.atoms(sp.Sum) if set(part.variables) & set(self.states.coordinates)
        ]
        is_nested = any(len(part.limits) > 1 or part.function.has(*over_states) for part in over_states)
        return self._speed.is_finite() or (self._speed.is_bounded() and not is_nested)

    def _mass_at_start(self) -> Boolean:
        at_start = sp.And(*(sp.Eq(*pair) for pair in self._at_start.items()))
        return _when(at_start, _above_zero(self.law))

    def _unless_proved(self, statement: Boolean, what: str) -> Iterator[Gap]:
        verdict = self.ask(statement)
        if not is_proved_throughout(verdict):
            yield Gap(what, verdict)

    def _proves(self, statement: Boolean) -> bool:
        return is_proved_throughout(self.ask(statement))

    @cached_property
    def _is_positive(self) -> bool:
        return self._proves(_above_zero(self.law))

    @cached_property
    def _speed(self) -> Speed:
        return Speed(self.states, self.rules)

    @property
    def _at_start(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.states.coordinates, map(sp.Integer, self.start), strict=True))


def _above_zero(expr: sp.Expr) -> Boolean:
    return sp.Gt(expr, 0, evaluate=False)


def _when(condition: Boolean, statement: Boolean) -> Boolean:
    return statement if condition == sp.true else construct(sp.Implies, [condition, statement])
