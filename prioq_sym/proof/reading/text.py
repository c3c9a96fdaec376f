"""A parser for formulas and relations in SymPy's spelling."""

import re
from collections.abc import Callable, Collection
from typing import Any

import sympy as sp

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import all_of, construct, negative, reciprocal
from prioq_sym.proof.reading.tokens import Token, Tokens, decimal_number
from prioq_sym.proof.reading.vocabulary import CONSTANTS, GREEK, RELATIONS, call, condition, value

_TOKEN = re.compile(
    rf"""(?P<space>\s+|\b(?:sp|sympy)\.(?=[A-Za-z]))
      | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[A-Za-z{"".join(GREEK)}][A-Za-z0-9_]*|∞)
      | (?P<mark>\*\*|==>|==|=>|!!(?!=[^=])|!=(?!=)|<=|>=|.)""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    **{"^": "**", "−": "-", "·": "*", "×": "*", "≤": "<=", "≥": ">=", "≠": "!=", "∞": "oo"},
    **{"&": "and", "|": "or", "==>": "implies"},
}
_KEYWORDS = ("and", "or", "implies")
_FACTORIAL_LIKE = {"!", "factorial", "gamma", "Product"}
_CLOSING = {"(": ")", "[": "]"}


def read_text(source: str, variables: Collection[str] = (), sequences: Collection[str] = ()) -> Any:
    """The formula or statement that `source` spells.

    Names in `variables` are never constants, and names in `sequences` are never known functions.

    >>> read_text("Sum(lambda^k/k!, (k, 0, oo)) = exp(lambda) + 0.1")
    Eq(Sum(lambda**k/factorial(k), (k, 0, oo)), exp(lambda) + 1/10)
    """
    return Parser(Tokens(source, _TOKEN, _SPELLINGS), variables, sequences).whole()


class Parser:
    """One method for each level of precedence, loosest first."""

    def __init__(self, tokens: Tokens, variables: Collection[str], sequences: Collection[str]) -> None:
        self.tokens = tokens
        self.variables = variables
        self.sequences = sequences

    def whole(self) -> Any:
        result = self.statement()
        self.tokens.expect_end()
        if isinstance(result, list):
            raise self.tokens.error("expected a formula or a relation, not a list", self.tokens.tokens[0])
        return result

    def statement(self) -> Any:
        with self.tokens.nested():
            premise = self.disjunction()
            if not self.tokens.accept("implies"):
                return premise
            return construct(sp.Implies, [condition(premise), condition(self.statement())])

    def disjunction(self) -> Any:
        return self._joined("or", sp.Or, self.conjunction)

    def conjunction(self) -> Any:
        return self._joined("and", sp.And, self.comparison)

    def comparison(self) -> Any:
        left, links = self.sum(), []
        while sign := self.tokens.accept(*RELATIONS):
            right = self.sum()
            with self.tokens.blaming(sign):
                self._refuse_factorial_before_equals(sign)
                links.append(construct(RELATIONS[sign.text], [value(left), value(right)]))
            left = right
        return all_of(links) if links else left

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.tokens.accept("+", "-"):
            with self.tokens.blaming(sign):
                term = value(self.product())
                terms.append(term if sign.text == "+" else negative(term))
        return terms[0] if len(terms) == 1 else construct(sp.Add, list(map(value, terms)))

    def product(self) -> Any:
        factors = [self.signed()]
        while sign := self.tokens.accept("*", "/"):
            with self.tokens.blaming(sign):
                factor = value(self.signed())
                factors.append(factor if sign.text == "*" else reciprocal(factor))
        following = self.tokens.peek()
        if following.text == "(" or (
            following.kind in ("name", "number") and following.text not in _KEYWORDS
        ):
            raise self.tokens.unexpected("an operator (write * for a product)")
        return factors[0] if len(factors) == 1 else construct(sp.Mul, list(map(value, factors)))

    def signed(self) -> Any:
        if not (sign := self.tokens.accept("+", "-")):
            return self.power()
        with self.tokens.nested():
            operand = value(self.signed())
            return operand if sign.text == "+" else negative(operand)

    def power(self) -> Any:
        base = self.atom()
        if mark := self.tokens.accept("!", "!!"):
            with self.tokens.blaming(mark):
                base = call("factorial" if mark.text == "!" else "factorial2", [base])
        if not self.tokens.accept("**"):
            return base
        with self.tokens.nested():
            return construct(sp.Pow, [value(base), value(self.signed())])

    def atom(self) -> Any:
        token = self.tokens.peek()
        if token.text in _KEYWORDS or (token.kind in ("mark", "end") and token.text not in _CLOSING):
            raise self.tokens.unexpected("a number, a name or '('")
        self.tokens.take()
        with self.tokens.blaming(token):
            if token.kind == "number":
                return decimal_number(token.text)
            if token.kind == "mark":
                items, has_comma = self._items(_CLOSING[token.text])
                return items[0] if token.text == "(" and len(items) == 1 and not has_comma else items
            name = GREEK.get(token.text[0], token.text[0]) + token.text[1:]
            if self.tokens.accept("("):
                return call(name, self._items(")")[0], self.sequences)
            return CONSTANTS[name] if name in CONSTANTS and name not in self.variables else sp.Symbol(name)

    def _refuse_factorial_before_equals(self, sign: Token) -> None:
        """After a number, or among other factorials, n!=n*(n-1)! was probably meant as an equation."""
        source = self.tokens.source
        if not source.startswith("!=", sign.start) or source[sign.start - 1].isspace():
            return
        follows_number = re.search(r"(?<![\w.])\d+$", source[: sign.start])
        if follows_number or any(token.text in _FACTORIAL_LIKE for token in self.tokens.tokens):
            raise InputError("a!=b is ambiguous here: write 'a! = b' or 'a != b'")

    def _items(self, closing: str) -> tuple[list[Any], bool]:
        items, has_comma = [], False
        while not self.tokens.accept(closing):
            items.append(self.statement())
            if not self.tokens.accept(","):
                self.tokens.expect(closing)
                break
            has_comma = True
        return items, has_comma

    def _joined(self, word: str, head: Any, operand: Callable[[], Any]) -> Any:
        parts = [operand()]
        while self.tokens.accept(word):
            parts.append(operand())
        return parts[0] if len(parts) == 1 else construct(head, list(map(condition, parts)))
