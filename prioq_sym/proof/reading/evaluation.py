"""Evaluation bars, primes and limits in LaTeX, and the variable that they are about."""

from typing import Any

import sympy as sp

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, negative, put
from prioq_sym.proof.reading.calculus import CalculusParser
from prioq_sym.proof.reading.lexicon import ambiguous
from prioq_sym.proof.reading.notation import is_letter
from prioq_sym.proof.reading.survey import bracket_at, group_end, is_one_symbol
from prioq_sym.proof.reading.tokens import Token
from prioq_sym.proof.reading.vocabulary import call, value
from prioq_sym.symbolic.trees import free_symbols

_VARIABLES = frozenset("stuvwxyz")
_PERHAPS_VARIABLES = frozenset(("r", "theta", "tau", "phi", "xi", "omega"))
_ALONG_THE_NATURALS = (["in", r"\mathbb", "N", "}"], ["in", r"\mathbb", "{", "N", "}", "}"])
_ARROWS = {r"\to": "+-", r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}


class EvaluationParser(CalculusParser):
    """The part of the LaTeX parser that takes a formula at a point, or near one."""

    def has_subscript(self, ahead: int = 0) -> bool:
        """Whether the next token has one, perhaps after a superscript."""
        place = self.tokens.index + ahead + 1
        place = group_end(self.tokens, place + 1) if self.tokens.at(place).text == "^" else place
        return self.tokens.at(place).text == "_"

    def evaluated(self, body: sp.Expr, first: Token, earlier: tuple[sp.Expr, ...] = ()) -> sp.Expr:
        """`body` at the ends that follow. Nothing shows whether the bar reaches back to `earlier` terms."""
        ends: dict[str, tuple[sp.Expr | None, sp.Expr]] = {}
        while len(ends) < 2 and (mark := self.tokens.accept(*({"_", "^"} - set(ends)))):
            ends[mark.text] = self._end()
        written = self._quote(first)
        named = {name for name, _ in ends.values() if name is not None}
        points = [ends[mark][1] for mark in "^_" if mark in ends]
        if len(named) > 1 or "_" not in ends or not (named or len(ends) == 2):
            raise InputError(rf"{written} needs one variable and its value, as in \right|_{{x=0}}")
        variable: Any = named.pop() if named else self._variable_of(body, points, written)
        if not variable.is_Symbol or variable not in free_symbols(body):
            raise InputError(f"{variable} is no variable of the formula in {written}")
        if any(
            variable in free_symbols(term) or not (len(ends) == 1 or term.has(sp.Integral))
            for term in earlier
        ):
            ways = {"the last term": r"a + \left. b \right|", "all terms": r"\left. a + b \right|"}
            raise ambiguous("a bar after several terms", ways)
        self.lexicon.scopes.append((body, variable))
        upper, *lower = (_at(body, variable, point) for point in points)
        return construct(sp.Add, [upper, *map(negative, lower)])

    def _end(self) -> tuple[sp.Expr | None, sp.Expr]:
        if not self.tokens.accept("{"):
            return None, self.group(is_script=True)
        left = value(self.sum())
        end = (left, value(self.sum())) if self.tokens.accept("=") else (None, left)
        self.tokens.expect("}")
        return end

    def _variable_of(self, body: sp.Expr, points: list[sp.Expr], written: str) -> sp.Symbol:
        """The one that the claim integrates over, or else the one letter that is usual for a variable."""
        names = {symbol.name for symbol in free_symbols(body)}
        found: set[str] = set()
        if points:
            names -= set(self.indices)
            in_ends = {symbol.name for symbol in free_symbols(sp.Tuple(*points))}
            names = names - in_ends if (names - in_ends) & _VARIABLES else names
            found = names & self.lexicon.integrated
        if not found and names & _VARIABLES:
            found = {name for name in names if name.partition("_")[0] in _VARIABLES | _PERHAPS_VARIABLES}
        if len(found) != 1:
            remedy = "_{x=a}^{b}" if points else r"\frac{d}{dx}"
            raise InputError(f"nothing shows which is the variable of {written}: name it, as in {remedy}")
        self.lexicon.note(f"|{written}", f"the variable of {written} was read as {min(found)}")
        return sp.Symbol(found.pop())

    def primed(self, body: sp.Expr, first: Token) -> sp.Expr:
        """(z^3)'. All such brackets of a claim must have the same variable."""
        order = 0
        while self.tokens.accept("'"):
            order += 1
        if (bracket := bracket_at(self.tokens, self.tokens.index)) and is_one_symbol(bracket.items[0]):
            ways = {"a factor": r"\cdot before it", "a point": r"(...)' \big|_{x=a}"}
            raise ambiguous(self._quote(first, bracket.end), ways)
        variable = self._variable_of(body, [], self._quote(first))
        self.lexicon.primed.add(variable.name)
        if len(self.lexicon.primed) > 1:
            raise InputError(r"the primes have different variables: name each, as in \frac{d}{dx}")
        return call("diff", [body, [variable, sp.Integer(order)]])

    def primed_function(self, primes: Token) -> sp.Expr:
        """f'(2x) is the derivative of f, taken at 2x."""
        first = self.tokens.take()
        term, order = self.letter(first), sp.Integer(len(primes.text))
        if not isinstance(term, sp.Function):
            raise InputError(
                rf"{self._quote(first)} is no function here: write \frac{{d}}{{dx}} for a derivative"
            )
        self.lexicon.note("'", f"the prime of {self._quote(first)} was read as a derivative")
        *others, point = term.args
        is_plain = point.is_Symbol and point.name not in self.indices and not sp.Tuple(*others).has(point)
        if is_plain and not (self.lexicon.defined or self.lexicon.is_declared(point.name)):
            return call("diff", [term, [point, order]])
        variable = self.unused("xi", "eta", "zeta")
        return _at(
            call("diff", [construct(term.func, [*others, variable]), [variable, order]]), variable, point
        )

    def limit(self, first: Token) -> sp.Expr:
        r"""\lim_{x \to a}, of the product that follows."""
        if not self.tokens.accept_all("_", "{") or not is_letter(self.tokens.peek()):
            raise self.tokens.unexpected(r"a variable and its target, as in _{x \to 0}")
        end, variable = group_end(self.tokens, self.tokens.index - 1), self._variable()
        target, side = self._target(end)
        if variable in free_symbols(target):
            raise InputError(f"the target of {self._quote(first)} depends on its variable")
        self.indices.append(variable.name)
        body = construct(sp.Mul, list(map(value, self.factors())))
        self.indices.pop()
        if self.occurs_in_later_terms(variable) or variable not in free_symbols(body):
            raise InputError(
                f"put brackets round all that {self._quote(first)} applies to, with {variable} in it"
            )
        return sp.Limit(body, variable, target, side)

    def _target(self, end: int) -> tuple[sp.Expr, str]:
        """What follows the variable, up to the brace before `end`; and the side from which it is neared."""
        if [mark.text for mark in self.tokens.tokens[self.tokens.index : end]] in _ALONG_THE_NATURALS:
            self.tokens.index = end
            return sp.oo, "-"
        arrow = self.tokens.accept(*_ARROWS)
        if arrow is None:
            raise self.tokens.unexpected(r"\to, \downarrow or \uparrow")
        side, marks = _ARROWS[arrow.text], self.tokens.tokens
        if (sign := marks[end - 2].text) not in ("+", "-"):
            return self.inside("}"), side
        if sign not in side:
            raise self.tokens.error("the arrow and the sign disagree", arrow)
        stop = end - 2 - (marks[end - 3].text == "^")  # 0^+ or 0+
        self.tokens.tokens = [*marks[:stop], marks[end - 1]]
        target = self.inside("}")
        self.tokens.tokens, self.tokens.index = marks, end
        return target, sign


def _at(body: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> sp.Expr:
    if point in (sp.oo, -sp.oo):
        return sp.Limit(body, variable, point)
    return (
        construct(sp.Subs, [body, variable, point])
        if body.has(sp.Derivative)
        else put(body, {variable: point})
    )
