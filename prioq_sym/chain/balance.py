"""A conjectured law's balance equations, region by region, and the verdict on them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from prioq_sym.chain import invariants
from prioq_sym.chain.regions import Region
from prioq_sym.chain.rules import Rule, State, shifted, state_text
from prioq_sym.errors import InputError
from prioq_sym.proof.claim import Claim
from prioq_sym.proof.reading.assumptions import domain_of_symbols, intersection, read_domain
from prioq_sym.proof.reading.building import all_of, construct
from prioq_sym.proof.reading.goal import Domain
from prioq_sym.proof.verdict import Verdict
from prioq_sym.symbolic.named import Form


class Conjecture:
    """`law` is the stationary law, or with `s`, the Laplace transform of the law from `start`."""

    def __init__(
        self,
        coordinates: Sequence[sp.Symbol],
        rules: Sequence[Rule],
        space: Boolean,
        start: State,
        law: sp.Expr,
        assume: Any,
        s: sp.Expr | None,
    ) -> None:
        written = sp.Tuple(law, space, s or 0, *(part for rule in rules for part in rule[1:]))
        plain = {symbol: sp.Symbol(symbol.name) for symbol in written.free_symbols | set(coordinates)}
        self._coordinates = tuple(plain[x] for x in coordinates)
        assumed = read_domain(assume)[0]
        if sp.Tuple(*assumed.conditions).free_symbols & {*coordinates, *self._coordinates}:
            raise InputError(
                "assume is about the parameters; a condition on the states goes in the chain's space"
            )
        declared = domain_of_symbols(written.free_symbols - set(coordinates))
        conditions = tuple(test.xreplace(plain) for test in assumed.conditions)
        domain = intersection(
            Domain(assumed.integers | set(self._coordinates), assumed.complexes, conditions), declared
        )
        self._everywhere = Region(self._coordinates, domain)
        self._rules = [
            Rule(jump, self._opened(rate.xreplace(plain)), test.xreplace(plain)) for jump, rate, test in rules
        ]
        self._law, self._space = self._opened(law.xreplace(plain)), space.xreplace(plain)
        self._start, self._s = start, None if s is None else s.xreplace(plain)

    def _opened(self, expr: sp.Expr) -> sp.Expr:
        """Forms of the state are unfolded, for their branches to show; constants keep their names."""
        while True:
            opened = expr.replace(
                lambda part: isinstance(part, Form) and part.has(*self._coordinates), Form.definition
            )
            if opened == expr:
                return expr
            expr = opened

    @cached_property
    def _bounds(self) -> list[Boolean]:
        found = invariants.inequalities(self._everywhere, self._rules, self._start)
        given = [self._everywhere.tightened(test) for test in sp.And.make_args(self._space)]
        return self._everywhere.essential([*given, *found])

    @cached_property
    def _states(self) -> Region:
        return self._everywhere.narrowed(
            *self._bounds, *invariants.lattice(self._coordinates, self._rules, self._start)
        )

    def _sides(self, region: Region) -> tuple[sp.Expr, sp.Expr]:
        """The flow out of a state, and the flow into it."""
        leaving = [region.plain(rule.rate) for rule in self._rules if region.holds(rule.condition)]
        entering = []
        for jump, rate, condition in self._rules:
            back = tuple(-step for step in jump)
            rate, law, *tests = (
                shifted(part, self._coordinates, back) for part in (rate, self._law, *self._bounds, condition)
            )
            if all(map(region.holds, tests)) and (rate := region.plain(rate)) != 0:
                entering.append(rate * region.plain(law))
        if self._s is not None:
            leaving.append(self._s)
            entering.append(
                int(
                    all(
                        region.holds(sp.Eq(*pair))
                        for pair in zip(self._coordinates, self._start, strict=True)
                    )
                )
            )
        law = region.plain(self._law)
        # Writing the law's constant once, and not in every term, keeps the equation short.
        shared = set(sp.Mul.make_args(law)).intersection(*map(sp.Mul.make_args, map(sp.S, entering)))
        constant = sp.Mul(
            *(factor for factor in shared if not (factor.is_number or factor.has(*self._coordinates)))
        )
        return sp.Add(*leaving) * law, constant * sp.Add(*(term / constant for term in entering))

    @cached_property
    def equations(self) -> list[tuple[Boolean, sp.Eq]]:
        """The regions, which partition the states, each with its equation."""
        equations = []
        for region, sides in self._states.split(self._sides):
            values = region.pinned()
            rest = [
                region.tightened(test.xreplace(values))
                for test in region.conditions[len(self._states.conditions) :]
            ]
            fixed = [sp.Eq(x, values[x]) for x in sorted(values, key=str)]
            where = sp.And(*fixed, *self._states.narrowed(*fixed).essential(rest))
            out, into = (side.xreplace(values) for side in sides)
            if sp.Tuple(out, into).has(sp.nan, sp.zoo):
                raise InputError(f"the law or a rate has no value in or beside the states where {where}")
            equations.append((where, sp.Eq(out, into, evaluate=False)))
        return equations

    def _assumptions(self, states: bool) -> list[Any]:
        domain = self._everywhere.domain
        integers = domain.integers if states else domain.integers - set(self._coordinates)
        kinds = [
            f"{x} {kind}"
            for kind, symbols in (("integer", integers), ("complex", domain.complexes))
            for x in sorted(symbols, key=str)
        ]
        return [*kinds, *domain.conditions, *(self._states.conditions if states else ())]

    def _statement(self) -> Boolean:
        return all_of(
            [
                equation if where == sp.true else construct(sp.Implies, [where, equation])
                for where, equation in self.equations
            ]
        )

    def _display(self) -> str:
        out, source, at = r"\sum_y q(x, y)", "", ""
        if self._s is not None:
            at = f"; {sp.latex(self._s)}"
            out, source = rf"\Big({sp.latex(self._s)} + {out}\Big)", r"\delta_{x, x_0} + "
        equation = rf"\pi(x{at}) {out} = {source}\sum_y \pi(y{at})\, q(y, x)"
        return rf"{equation}, \quad \pi(x{at}) = {sp.latex(self._law)}"

    def claim(self, id: str, **labels: Any) -> Claim:
        """The regions are found when the claim is first read, so that a file of claims loads quickly."""
        defaults: dict[str, Any] = {
            "says": "The balance equations hold in every state.",
            "display": self._display(),
        }
        return Claim(id, self._statement, partial(self._assumptions, states=True), **defaults | labels)

    def normalisation(self) -> Claim:
        total = sp.Add(
            *(
                region.summed(law)
                for region, law in self._states.split(lambda region: region.plain(self._law))
            )
        )
        statement = sp.Eq(total, 1 if self._s is None else 1 / self._s, evaluate=False)
        return Claim("", statement, self._assumptions(states=False), says=f"The law sums to {statement.rhs}.")

    def verdict(self, normalised: bool, timeout: float) -> Verdict:
        balance = _without_hints(self.claim(""), timeout)
        if balance.counterexample is not None:
            state = [balance.counterexample.get(x.name, x) for x in self._coordinates]
            return _noted(balance, f"balance fails in state {state_text(state)}")
        if not normalised or balance.verdict in ("refuted", "undecided"):
            return _noted(balance, "normalisation was not examined")
        claim = self.normalisation()
        total, goal = _without_hints(claim, timeout), f"the sum of the law is {claim.statement.rhs}"
        if total.verdict == "refuted":
            return _noted(total, f"the balance equations are {balance.verdict}, but it is false that {goal}")
        known = {
            "proved": "proved",
            "checked": f"not proved, only checked {total.coverage()}",
            "undecided": "not established",
        }
        return _noted(balance, f"normalisation ({goal}) is {known[total.verdict]}")


def _without_hints(claim: Claim, timeout: float) -> Verdict:
    """Hints would mend the equations, which the user did not write; a claim expected to fail gets none."""
    verdict = replace(claim, expected="refuted").check(timeout=timeout)
    return replace(verdict, claim=replace(verdict.claim, expected=claim.expected))


def _noted(verdict: Verdict, note: str) -> Verdict:
    return replace(verdict, notes=(note, *verdict.notes))


def never_holds(
    coordinates: Sequence[sp.Symbol], rules: Sequence[Rule], root: State, event: State | Boolean
) -> bool:
    """Whether a chain without parameters provably never gets from `root` to a state or a condition."""
    everywhere = Region(coordinates, Domain(frozenset(coordinates)))
    reachable = [
        *invariants.lattice(coordinates, rules, root),
        *invariants.inequalities(everywhere, rules, root),
    ]
    if isinstance(event, tuple):
        return sp.And(*reachable).subs(zip(coordinates, event, strict=True)) == sp.false
    return everywhere.excludes(*reachable, event)
