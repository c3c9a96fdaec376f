r"""A parser for formulas and relations in LaTeX.

SymPy's own reader leaves n(n+1) and P_n(x) ambiguous, and fails on \pi and on (-1)^k \binom{n}{k} x^k.
"""

from collections.abc import Collection
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, negative, reciprocal
from prioq_sym.proof.reading.notation import (
    BRACKETS,
    FAMILIES,
    LETTER_FUNCTIONS,
    NUMBERS,
    OPERATORS,
    SPELLINGS,
    token_pattern,
)
from prioq_sym.proof.reading.text import Parser
from prioq_sym.proof.reading.tokens import Token, Tokens, decimal_number
from prioq_sym.proof.reading.vocabulary import GREEK, call, value

_BIG_OPERATORS = {r"\sum": sp.Sum, r"\prod": sp.Product}
_CONSTRUCTS = (r"\frac", r"\binom", r"\int", r"\infty", *_BIG_OPERATORS)
_UPRIGHT_CONSTANTS = {"e": sp.E, "i": sp.I}


def read_latex(source: str, variables: Collection[str] = (), sequences: Collection[str] = ()) -> Any:
    r"""The formula or statement that `source` typesets; the arguments are as for `read_text`.

    >>> read_latex(r"\sum_{k=0}^n \binom{n}{k}\binom{n+k}{k} x^k = P_n(2x+1)")
    Eq(Sum(x**k*binomial(n, k)*binomial(k + n, k), (k, 0, n)), legendre(n, 2*x + 1))
    """

    def parse(known: Collection[str]) -> Any:
        return _LatexParser(Tokens(source, token_pattern(variables), SPELLINGS), variables, known).whole()

    # Once a_k has shown that a is a sequence, a_0 is its term and not a name of its own.
    result = parse(sequences)
    discovered = {term.func.__name__ for term in result.atoms(AppliedUndef)} - set(sequences)
    return parse({*sequences, *discovered}) if discovered else result


class _LatexParser(Parser):
    def __init__(self, tokens: Tokens, variables: Collection[str], sequences: Collection[str]) -> None:
        super().__init__(tokens, variables, sequences)
        self.indices: list[str] = []
        self.differentials: list[sp.Symbol | None] = []  # one for each open integral
        self.open_bars = 0

    def product(self) -> Any:
        factors = [value(self.signed())]
        while (sign := self.tokens.accept("*", "/")) or self._factor_follows():
            factor = value(self.signed())
            factors.append(reciprocal(factor) if sign and sign.text == "/" else factor)
            if sign and sign.text == "/" and self._factor_follows():
                raise self.tokens.error(r"a/b c is ambiguous: use \frac or brackets", self.tokens.peek())
        return factors[0] if len(factors) == 1 else construct(sp.Mul, factors)

    def power(self) -> Any:
        with self.tokens.nested():
            base = self._with_factorial(value(self.atom()))
            if self.tokens.accept("^"):
                base = self._with_factorial(self._raised(base))
            return base

    def atom(self) -> Any:
        token = self.tokens.peek()
        if token.kind == "digit" or (token.text == "." and self.tokens.peek(1).kind == "digit"):
            return self._number()
        if not self._starts_factor(token) and token.text != "|":
            raise self.tokens.unexpected("a formula")
        self.tokens.take()
        if token.kind == "prescript":
            return self._hypergeometric([int(mark) for mark in token.text if mark.isdigit()])
        if token.text in BRACKETS:
            return self._bracketed(token.text)
        if token.text in _BIG_OPERATORS:
            return self._series(_BIG_OPERATORS[token.text])
        match token.text:
            case r"\frac":
                return self._fraction()
            case r"\binom":
                return call("binomial", [self._group(), self._group()])
            case r"\sqrt":
                degree = self._bracketed("[") if self.tokens.accept("[") else sp.Integer(2)
                return call("root", [self._group(), degree])
            case r"\int":
                return self._integral()
            case r"\infty":
                return sp.oo
        name = _name(token)
        if token.kind == "word" and name in _UPRIGHT_CONSTANTS:
            return _UPRIGHT_CONSTANTS[name]
        return self._operator(name) if _is_operator(token) else self._letter(name)

    def _starts_factor(self, token: Token) -> bool:
        if token.text == "|":
            return not self.open_bars
        is_known = token.text in BRACKETS or token.text in _CONSTRUCTS
        return is_known or token.kind in ("digit", "prescript") or _is_letter(token) or _is_operator(token)

    def _factor_follows(self) -> bool:
        return self._starts_factor(self.tokens.peek()) and not self._differential_follows()

    def _number(self) -> sp.Expr:
        text = self.tokens.take().text
        while self.tokens.peek().kind == "digit" or (
            self.tokens.peek().text == "." and self.tokens.peek(1).kind == "digit"
        ):
            text += self.tokens.take().text
        return decimal_number(text)

    def _group(self, is_script: bool = False) -> sp.Expr:
        """An argument as TeX takes it: a pair of braces, or else one token."""
        token = self.tokens.peek()
        if token.kind == "digit":
            self.tokens.take()
            if (
                is_script
                and self.tokens.peek().kind == "digit"
                and self.tokens.peek().start == token.start + 1
            ):
                raise self.tokens.error("TeX raises only one digit here: put the number in braces", token)
            return sp.Integer(token.text)
        if _is_letter(token):
            return self._symbol(_name(self.tokens.take()))
        if self.tokens.accept("{"):
            return self._inside("}")
        if token.text not in (r"\infty", r"\frac"):
            raise self.tokens.unexpected("'{'")
        with self.tokens.nested():
            return value(self.atom())

    def _inside(self, closing: str) -> sp.Expr:
        outer_bars, self.open_bars = self.open_bars, int(closing == "|")
        inner = value(self.sum())
        if self.tokens.accept(r"\choose"):
            inner = call("binomial", [inner, self.sum()])
        elif self.tokens.accept(r"\over"):
            inner = construct(sp.Mul, [inner, reciprocal(value(self.sum()))])
        self.tokens.expect(closing)
        self.open_bars = outer_bars
        return inner

    def _bracketed(self, opening: str) -> sp.Expr:
        closing, function = BRACKETS[opening]
        if opening == "{" and _is_letter(self.tokens.peek()) and self.tokens.peek(1).text == "}":
            letter, _ = self.tokens.take(), self.tokens.take()
            return self._letter(_name(letter))  # braces are invisible, so {a}_k is a_k
        is_parenthesized = opening == "(" or (opening == "{" and self.tokens.peek().text == "(")
        inner = self._inside(closing)
        if is_parenthesized and self.tokens.accept("_"):
            return call("rf", [inner, self._group(is_script=True)])
        return call(function, [inner]) if function else inner

    def _with_factorial(self, base: sp.Expr) -> sp.Expr:
        mark = self.tokens.accept("!", "!!")
        return call("factorial" if mark.text == "!" else "factorial2", [base]) if mark else base

    def _raised(self, base: sp.Expr) -> sp.Expr:
        for command, function in ((r"\underline", "ff"), (r"\overline", "rf")):
            if self._accept_all("{", command):
                length = self._group()
                self.tokens.expect("}")
                return call(function, [base, length])
        return construct(sp.Pow, [base, self._group(is_script=True)])

    def _accept_all(self, *texts: str) -> bool:
        found = all(self.tokens.peek(ahead).text == text for ahead, text in enumerate(texts))
        self.tokens.index += len(texts) * found
        return found

    def _list(self, closing: str, separators: tuple[str, ...] = (",", ";")) -> list[sp.Expr]:
        items = [value(self.sum())]
        while self.tokens.accept(*separators):
            items.append(value(self.sum()))
        self.tokens.expect(closing)
        return items

    def _symbol(self, name: str) -> sp.Expr:
        is_free = name not in self.variables and name not in self.indices
        return {"pi": sp.pi, "e": sp.E}.get(name, sp.Symbol(name)) if is_free else sp.Symbol(name)

    def _letter(self, name: str) -> sp.Expr:
        if self.tokens.accept("_"):
            return self._subscripted(name)
        return self._applied(name) if self._is_applied(name) else self._symbol(name)

    def _is_applied(self, name: str) -> bool:
        """f(x) is a function's value, but n(n + 1) is a product."""
        is_function = name in LETTER_FUNCTIONS and name not in self.variables and name not in self.indices
        return (name in self.sequences or is_function) and self.tokens.peek().text == "("

    def _applied(self, name: str) -> sp.Expr:
        self.tokens.expect("(")
        return call(
            name if name in self.sequences else LETTER_FUNCTIONS[name], self._list(")"), self.sequences
        )

    def _subscripted(self, name: str) -> sp.Expr:
        start = self.tokens.index
        subscripts = self._list("}") if self.tokens.accept("{") else [self._group(is_script=True)]
        parts = [
            _name(token) for token in self.tokens.tokens[start : self.tokens.index] if token.text not in "{}"
        ]
        label = f"{name}_{''.join(parts)}"
        if label in self.variables:
            return sp.Symbol(label)
        if name in self.sequences:
            return call(name, subscripts, [name])
        if name == "delta" and len(subscripts) == 2:
            return call("KroneckerDelta", subscripts)
        special = self._applied(label) if self._is_applied(label) else self._special(name, subscripts)
        if special is not None:
            return special
        is_index = any(part in self.indices or part in self.variables or not part.isalnum() for part in parts)
        return call(name, subscripts, [name]) if is_index else sp.Symbol(label)

    def _special(self, name: str, subscripts: list[sp.Expr]) -> sp.Expr | None:
        """P_n(x), P_n^{(a,b)}(x), P_n^2(x), H_n^{(2)}, C_n and the like."""
        if len(subscripts) != 1 or not any(name == letter for letter, _ in (*FAMILIES, *NUMBERS)):
            return None
        start, upper, exponent = self.tokens.index, [], sp.S.One
        if self._accept_all("^", "{", "("):
            upper = self._list(")")
            self.tokens.expect("}")
        elif self.tokens.accept("^"):
            exponent = self._group(is_script=True)
        key = name, bool(upper)
        if key in FAMILIES and self.tokens.accept("("):
            special = call(FAMILIES[key], [*subscripts, *upper, *self._list(")")])
        elif key in NUMBERS:
            special = call(NUMBERS[key], [*subscripts, *upper])
        else:
            self.tokens.index = start
            return None
        return construct(sp.Pow, [special, exponent])

    def _operator(self, name: str) -> sp.Expr:
        base = [self._group(is_script=True)] if self.tokens.accept("_") else []
        exponent = self._group(is_script=True) if self.tokens.accept("^") else sp.S.One
        if exponent == -1:
            raise InputError(f"{name}^{{-1}} is ambiguous: write the inverse function, or a fraction")
        if self.tokens.accept("{"):
            arguments = self._list(")") if self.tokens.accept("(") else self._list("}")
            if self.tokens.peek(-1).text == ")":
                self.tokens.expect("}")
        elif opening := self.tokens.accept("(", "[", r"\{"):
            arguments = self._list(BRACKETS[opening.text][0])
        else:
            factors = [value(self.power())]
            while self._factor_follows() and _is_letter(self.tokens.peek()):
                factors.append(value(self.power()))
            arguments = [construct(sp.Mul, factors)]
        return construct(sp.Pow, [call(name, [*arguments, *base]), exponent])

    def _hypergeometric(self, counts: list[int]) -> sp.Expr:
        """The bracket of {}_2F_1(a, b; c; x)."""
        self.tokens.expect("(")
        rows = [
            [] if self.tokens.accept(";") or self._accept_all("-", ";") else self._list(";", (",",))
            for _ in counts
        ]
        if counts != [len(row) for row in rows]:
            raise InputError(f"{counts[0]}F{counts[1]} has the wrong number of parameters")
        return call("hyper", [*rows, self._inside(")")])

    def _series(self, head: Any) -> sp.Expr:
        """The range is k=a with b on top, or a <= k <= b, or k >= a. The term runs to a + or -."""
        last = self._group(is_script=True) if self.tokens.accept("^") else None
        if not self._accept_all("_", "{"):
            raise self.tokens.unexpected("a range, as in _{k=0}^{n}")
        self.indices.append(_name(self.tokens.peek()))
        left = value(self.sum())
        sign = self.tokens.accept("=", ">=", ">", "<=", "<")
        if sign is None:
            raise self.tokens.unexpected("a range, as in _{k=0}^{n}")
        index, first = left, value(self.sum())
        if sign.text[0] == "<":
            index, first = first, left
            if upper := self.tokens.accept("<=", "<"):
                last = construct(sp.Add, [value(self.sum()), -sp.Integer(upper.text == "<")])
        elif sign.text[0] == ">":
            last = sp.oo
        self.tokens.expect("}")
        last = self._group(is_script=True) if self.tokens.accept("^") else last
        if last is None or not index.is_Symbol:
            raise InputError("a sum or product needs an index and both limits, as in _{k=0}^{n}")
        self.indices[-1] = index.name
        term = value(self.product())
        self.indices.pop()
        return construct(
            head, [term, (index, construct(sp.Add, [first, sp.Integer(sign.text in "<>")]), last)]
        )

    def _integral(self) -> sp.Expr:
        limits = {}
        while mark := self.tokens.accept("_", "^"):
            limits[mark.text] = self._group(is_script=True)
        if len(limits) != 2:
            raise InputError(r"an integral needs both limits, as in \int_0^1")
        self.differentials.append(None)
        comes_first = self._take_differential()
        terms = [sp.S.One if comes_first and not self._factor_follows() else value(self.product())]
        while self.differentials[-1] is None and not self._take_differential():
            sign = self.tokens.accept("+", "-")
            if sign is None:
                raise self.tokens.unexpected("a differential such as dx")
            terms.append(value(self.product()) if sign.text == "+" else negative(value(self.product())))
        variable: Any = self.differentials.pop()
        if self._symbol(variable.name) != variable:
            raise InputError(f"{variable} is a constant, so give the variable of the integral another name")
        return construct(sp.Integral, [construct(sp.Add, terms), (variable, limits["_"], limits["^"])])

    def _differential_follows(self) -> bool:
        return bool(self.differentials) and self.tokens.peek().text == "d" and _is_letter(self.tokens.peek(1))

    def _take_differential(self) -> bool:
        if not self._differential_follows() or self.differentials[-1] is not None:
            return False
        self.tokens.take()
        self.differentials[-1] = sp.Symbol(_name(self.tokens.take()))
        return True

    def _fraction(self) -> sp.Expr:
        derivative = self._derivative()
        if derivative is not None:
            return derivative
        return construct(sp.Mul, [self._numerator(), reciprocal(self._group())])

    def _numerator(self) -> sp.Expr:
        """It may end in the differential of an open integral."""
        if not self.differentials or not self.tokens.accept("{"):
            return self._group()
        numerator = sp.S.One if self._differential_follows() else value(self.sum())
        self._take_differential()
        self.tokens.expect("}")
        return numerator

    def _derivative(self) -> sp.Expr | None:
        r"""\frac{d}{dx} or \frac{d^2}{dx^2}, applied to the product that follows."""
        start = self.tokens.index
        if "d" not in self.variables and self._accept_all("{", "d"):
            order = self._group() if self.tokens.accept("^") else sp.S.One
            if self._accept_all("}", "{", "d") and _is_letter(self.tokens.peek()):
                variable = sp.Symbol(_name(self.tokens.take()))
                if (self._group() if self.tokens.accept("^") else 1) == order and self.tokens.accept("}"):
                    return call("diff", [self.product(), [variable, order]])
        self.tokens.index = start
        return None


def _name(token: Token) -> str:
    return token.text.rstrip("}").rpartition("{")[2].lstrip("\\")


def _is_operator(token: Token) -> bool:
    is_greek = token.kind != "word" and _name(token) in GREEK.values()
    return token.kind in ("command", "word") and _name(token) in OPERATORS and not is_greek


def _is_letter(token: Token) -> bool:
    if token.text.startswith("\\") and token.kind != "word":
        return _name(token) in GREEK.values()
    is_name = token.kind == "word" or (len(token.text) == 1 and token.text.isascii() and token.text.isalpha())
    return is_name and not _is_operator(token)
