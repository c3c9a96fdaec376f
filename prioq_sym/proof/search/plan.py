"""A proof under construction: a chain of rules, each tried on the kernel as it is added."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from prioq_sym.proof.kernel.algebra import Algebra, algebra_of
from prioq_sym.proof.kernel.certificate import Rejected, Step
from prioq_sym.proof.kernel.check import apply
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.rules import Task
from prioq_sym.proof.search.export import new_symbol
from prioq_sym.symbolic.terms import Call, Term, call, negate, outer_parts, substitute, symbols_of

Tactic = Callable[["Plan"], Step]


class Stuck(Rejected):
    """This tactic does not lead to a proof."""


@dataclass(frozen=True)
class Link:
    rule: str
    data: dict[str, Any]
    sides: tuple[tuple["Plan", Tactic], ...]  # the goals that the rule leaves before its last


@dataclass
class Plan:
    """The goal that is left after `links`. Side goals wait until that one is proved."""

    task: Task
    prove: Tactic  # the whole search
    tried: frozenset[Any] = frozenset()  # what must not be repeated further down
    values: dict[sp.Symbol, Term] = field(default_factory=dict)  # of the symbols eliminated so far
    links: tuple[Link, ...] = ()

    @property
    def context(self) -> Context:
        return self.task.context

    @property
    def statement(self) -> Term:
        return self.task.statement

    @property
    def algebra(self) -> Algebra:
        return algebra_of(self.context)

    def branch(self, task: Task | None = None) -> "Plan":
        return replace(self, task=task or self.task, links=())

    def symbol(self, stem: str, *terms: Term) -> sp.Symbol:
        return new_symbol(self.task.symbols | symbols_of(*terms, *self.values), stem)

    def once(self, *mark: Any) -> None:
        """Give up if the same was done on the way here."""
        insist(mark not in self.tried)
        self.tried |= {mark}

    def then(self, rule: str, *tactics: Tactic, **data: Any) -> "Plan":
        """Apply a rule and go on with its last goal. The others get `tactics`, or the whole search."""
        *sides, last = apply(self.task, rule, data)
        chosen = [*tactics, *[self.prove] * len(sides)]
        self.links += (Link(rule, data, tuple(zip(map(self.branch, sides), chosen, strict=False))),)
        self.task = last
        if rule == "substitute":
            change = {data["symbol"]: data["value"]}
            self.values = {
                symbol: substitute(value, change) for symbol, value in self.values.items()
            } | change
        return self

    def need(self, condition: Term) -> None:
        """Go on where `condition` holds, leaving the other case to the search."""
        holds = self.context.decide(condition)
        insist(holds is not False)
        if holds is None:
            self.then("cases", condition=negate(condition))

    def need_nonzero(self, term: Term) -> None:
        for factor in sp.Mul.make_args(term):
            base = factor.base if factor.is_Pow else factor
            if not self.algebra.is_nonzero(base):
                self.need(call("!=", base, 0))

    def need_divisors(self, term: Term) -> None:
        """Go on where the polynomials that `term` divides by are not zero."""
        for part in outer_parts(term):
            if part.is_Pow and part.exp.is_Integer and part.exp < 0 and not part.has(Call):
                self.need_nonzero(part.base)

    def count(self, kind: str) -> int:
        """How often this kind of move was made on the way here."""
        return sum(mark[0] == kind for mark in self.tried)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If the block gets stuck, undo it and go on."""
        before = replace(self)
        try:
            yield
        except Rejected:
            vars(self).update(vars(before))

    def close(self, rule: str) -> Step:
        insist(not apply(self.task, rule, {}))
        return self.finish(lambda _: Step(rule))

    def finish(self, tactic: Tactic | None = None) -> Step:
        step = (tactic or self.prove)(self.branch())
        for link in reversed(self.links):
            step = Step(link.rule, link.data, (*(prove(side) for side, prove in link.sides), step))
        return step


def insist(holds: Any) -> None:
    if not holds:
        raise Stuck


def by_algebra(plan: Plan) -> Step:
    return plan.close("algebra")


def first_of(*tactics: Tactic) -> Tactic:
    def first(plan: Plan) -> Step:
        for tactic in tactics:
            with suppress(Rejected):
                return tactic(plan.branch())
        raise Stuck

    return lambda plan: plan.finish(first)
