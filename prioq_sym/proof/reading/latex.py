r"""A parser for formulas and relations in LaTeX.

SymPy's own reader leaves n(n+1) and P_n(x) ambiguous, and fails on \pi and on (-1)^k \binom{n}{k} x^k.
"""

import re
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, negative, reciprocal
from prioq_sym.proof.reading.cases import EXTREMES
from prioq_sym.proof.reading.dots import DOTS, DotsParser, Item
from prioq_sym.proof.reading.grammar import CONNECTIVES
from prioq_sym.proof.reading.lexicon import Lexicon, ambiguous
from prioq_sym.proof.reading.notation import (
    BAR,
    BRACKETS,
    CASES,
    INDICATOR,
    OPENING,
    ROW,
    SPELLINGS,
    is_letter,
    is_operator,
    name_of,
    token_pattern,
    with_words_unwrapped,
)
from prioq_sym.proof.reading.respelling import respell
from prioq_sym.proof.reading.rows import without_gaps
from prioq_sym.proof.reading.survey import bracket_at, group_end, is_one_symbol, refuse_words, survey_latex
from prioq_sym.proof.reading.tokens import Token, Tokens, decimal_number
from prioq_sym.proof.reading.vocabulary import FUNCTIONS, RELATIONS, call, is_short_name, value
from prioq_sym.symbolic.trees import free_symbols

_BIG_OPERATORS = {r"\sum": sp.Sum, r"\prod": sp.Product}
_CONSTRUCTS = (r"\frac", r"\binom", r"\int", r"\infty", r"\lim", INDICATOR, *_BIG_OPERATORS)
_UPRIGHT_CONSTANTS = {"e": sp.E, "i": sp.I}


def read_latex(source: str, lexicon: Lexicon | None = None, is_assumption: bool = False) -> Any:
    r"""The formula or statement that `source` typesets.

    >>> read_latex(r"\sum_{k=0}^n \binom{n}{k}\binom{n+k}{k} x^k = P_n(2x+1)")
    Eq(Sum(x**k*binomial(n, k)*binomial(k + n, k), (k, 0, n)), legendre(n, 2*x + 1))
    """
    if lexicon is None:
        lexicon = Lexicon()
        survey_latex(latex_tokens(source, lexicon), lexicon)
        read_latex(source, lexicon, is_assumption)  # this finds the sequences
    tokens = latex_tokens(source, lexicon)
    result = _LatexParser(tokens, lexicon, is_assumption).whole()
    refuse_words(tokens, lexicon)
    return result


def latex_tokens(source: str, lexicon: Lexicon) -> Tokens:
    tokens = Tokens(with_words_unwrapped(source), token_pattern(lexicon.variables), SPELLINGS)
    respell(tokens)
    tokens.tokens = without_gaps(tokens)
    return tokens


class _LatexParser(DotsParser):
    open_bars = 0
    last_factor = 0  # where it starts

    def check_sign(self, sign: Token) -> None:
        if self.is_assumption and self.tokens.source.endswith("!=", 0, sign.start + 1) and sign.text == "=":
            raise ambiguous("a!=b", {"a factorial": "'a! = b'", "unequal": r"a \ne b"})

    def sum(self) -> Any:
        start = self.tokens.index
        terms, items = [self.product()], [Item(start)]
        while sign := self._sign():
            with self.tokens.blaming(sign):
                if self.tokens.peek().text == DOTS:
                    terms = [self.dotted(sp.Sum, items, self.product, self._sign)]
                    continue
                items.append(Item(self.tokens.index, sign.text == "-"))
                term = value(self.product(tuple(terms)))
                terms.append(term if sign.text == "+" else negative(term))
        total = terms[0] if len(terms) == 1 else construct(sp.Add, list(map(value, terms)))
        if self.tokens.peek().text not in EXTREMES:
            return total
        return self.extreme(value(total), self.last_factor == start and self.is_closed(start))

    def _sign(self) -> Token | None:
        return self.tokens.accept("+", "-")

    def _times(self) -> bool:
        return bool(self.tokens.accept("*")) or self.factor_follows()

    def product(self, earlier: tuple[sp.Expr, ...] = ()) -> Any:
        first, factors = self.tokens.peek(), self.factors()
        _refuse_matrices(factors)
        whole = factors[0] if len(factors) == 1 else construct(sp.Mul, list(map(value, factors)))
        if self.tokens.peek().text != "|" or self.open_bars or not self.has_subscript():
            return whole
        self.tokens.take()
        return self.evaluated(value(whole), first, earlier)

    def factors(self) -> list[Any]:
        items, factors = [Item(self.tokens.index)], [self.signed()]
        while (
            (sign := self.tokens.accept("*", "/")) or self.factor_follows() or self.tokens.peek().text == DOTS
        ):
            if self.tokens.peek().text == DOTS:
                if any(self.tokens.at(item.start - 1).text == "/" for item in items[1:]) or (
                    sign and sign.text == "/"
                ):
                    raise self.tokens.unexpected("a factor")
                factors = [self.dotted(sp.Product, items, self.signed, self._times)]
                continue
            items.append(Item(self.tokens.index))
            if not sign and (self.tokens.peek().text == "0" or factors[-1] == 0):
                self._refuse_zero_factor(factors[-1])
            if not sign:
                self._refuse_numbered_name()
            factor = value(self.signed())
            factors.append(reciprocal(factor) if sign and sign.text == "/" else factor)
            if sign and sign.text == "/" and self.factor_follows():
                raise self.tokens.error(r"a/b c is ambiguous: use \frac or brackets", self.tokens.peek())
        return factors

    def _refuse_numbered_name(self) -> None:
        """x1 and 1e5 are spellings of text. In LaTeX they would be products, as n2^n is."""
        letter, digit = self.tokens.peek(-1), self.tokens.peek()
        if not is_letter(letter) or self.tokens.peek(-2).text in ("^", "_"):
            return
        source, name = self.tokens.source, name_of(letter)
        is_joined = digit.kind == "digit" and source.endswith(name, 0, digit.start)
        is_raised = re.match(r"[0-9]+\s*\^", source[digit.start :])
        if is_joined and (not is_raised or name + digit.text in self.lexicon.variables):
            raise ambiguous(name + digit.text, {"a name": f"{name}_{digit.text}", "a product": r"\cdot"})

    def _refuse_zero_factor(self, before: Any) -> None:
        r"""In "x > 0\ y > 0" and "x = y\ 0 < y" a comma was left out."""
        is_after = before == 0 and self.tokens.peek(-1).text == "0"
        if is_after or self.tokens.peek(1).text in RELATIONS:
            raise ambiguous("a 0 beside a factor", {"a product": r"\cdot", "two statements": "a comma"})

    def power(self) -> Any:
        with self.tokens.nested():
            first, start = self.tokens.peek(), self.tokens.index
            base = self._with_factorial(self.atom())
            if (label := self.label_above()) and is_one_symbol(label) and not value(base).is_number:
                raise self.refuse_label(first)
            if self.tokens.accept("^"):
                base = self._with_factorial(self._raised(value(base)))
            if self.tokens.peek().text == "'":
                ways = {"a derivative": "f'(x) or (x^2)'", "another name": r"\tilde{x}"}
                raise ambiguous(self.tokens.excerpt(first, self.tokens.index + 1), ways)
            self.last_factor = start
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
        if token.kind == "primes":
            return self.primed_function(token)
        if token.text == CASES:
            return self.cases()
        if token.text in ("[", r"\{"):
            end = group_end(self.tokens, self.tokens.index - 1)
            is_marked = self.has_subscript(end - 1 - self.tokens.index) or self.tokens.at(end + 1).text == "+"
            is_marked = is_marked and self.tokens.at(end).text in ("^", "_")
            if is_one_symbol(self.tokens.tokens[self.tokens.index : end - 1]) and not is_marked:
                ways = {
                    "the symbol": "no bracket",
                    "its whole or fractional part": r"it with \lfloor x \rfloor",
                }
                raise ambiguous("one symbol in square or curly brackets", ways)
        if token.text in BRACKETS:
            return self._bracketed(token.text)
        if token.text in _BIG_OPERATORS:
            return self.series(_BIG_OPERATORS[token.text])
        match token.text:
            case r"\frac":
                return self.fraction()
            case r"\binom":
                return call("binomial", [self.group(), self.group()])
            case r"\sqrt":
                degree = self._bracketed("[") if self.tokens.accept("[") else sp.Integer(2)
                return call("root", [self.group(is_script=True), degree])
            case r"\int":
                return self.integral()
            case r"\lim":
                return self.limit(token)
            case r"\indicator":
                return self.indicator()
            case r"\infty":
                return sp.oo
        name = name_of(token)
        if token.kind == "word" and name in _UPRIGHT_CONSTANTS:
            return _UPRIGHT_CONSTANTS[name]
        if (
            token.text.startswith(r"\operatorname")
            and not is_short_name(name)
            and name not in self.lexicon.defined
        ):
            return self._operator(token)
        return self._operator(token) if is_operator(token) else self.letter(token)

    def _starts_factor(self, token: Token) -> bool:
        if token.text == "|":
            return not self.open_bars and not self.has_subscript()
        is_known = token.text in BRACKETS or token.text in _CONSTRUCTS
        return (
            is_known
            or token.kind in ("digit", "prescript", "primes")
            or is_letter(token)
            or is_operator(token)
        )

    def factor_follows(self) -> bool:
        return (
            self._starts_factor(self.tokens.peek())
            and not self.differential_follows()
            and not self.word_follows()
        )

    def _number(self) -> sp.Expr:
        first = self.tokens.take()
        text = first.text
        while self.tokens.peek().kind == "digit" or (
            self.tokens.peek().text == "." and self.tokens.peek(1).kind == "digit"
        ):
            is_apart = self.tokens.peek().start > self.tokens.peek(-1).start + 1
            if is_apart and not re.match(
                r"[0-9]{3}(?![0-9])", self.tokens.source[self.tokens.peek().start :]
            ):
                ways = {"one number": "no space", "a product": r"\cdot", "two indices": "a comma"}
                raise ambiguous("a space between digits", ways)
            text += self.tokens.take().text
        if text == "1" and re.match("1e[+-][0-9]", self.tokens.source[first.start :]):
            raise InputError("in LaTeX, write a power of ten as 10^{-3}")
        if text.isdigit() and (end := self._numeral_fraction_end()):
            ways = {"a sum": rf"{text} + \frac", "a product": rf"{text} \cdot \frac"}
            raise ambiguous(self.tokens.excerpt(first, end), ways)
        return self.numeral(decimal_number(text))

    def _numeral_fraction_end(self) -> int | None:
        start = self.tokens.index
        if self.tokens.peek().text != r"\frac":
            return None
        end = group_end(self.tokens, group_end(self.tokens, start + 1))
        marks = self.tokens.tokens[start + 1 : end]
        return end if all(mark.kind == "digit" or mark.text in "{}" for mark in marks) else None

    def group(self, is_script: bool = False) -> sp.Expr:
        """An argument as TeX takes it: a pair of braces, or else one token."""
        token = self.tokens.peek()
        if token.kind == "digit":
            self.tokens.take()
            if (
                is_script
                and self.tokens.peek().kind == "digit"
                and self.tokens.peek().start == token.start + 1
            ):
                raise self.tokens.error("TeX takes only one digit here: put the number in braces", token)
            return self.numeral(sp.Integer(token.text))
        if is_letter(token):
            return self.symbol(name_of(self.tokens.take()))
        if self.tokens.accept("{"):
            return self.inside("}")
        if token.text not in (r"\infty", r"\frac"):
            raise self.tokens.unexpected("'{'")
        with self.tokens.nested():
            return value(self.atom())

    def inside(self, closing: str, may_be_statement: bool = False) -> Any:
        outer_bars, self.open_bars = self.open_bars, int(closing == "|")
        inner = self.bracketed_statement() if may_be_statement else value(self.sum())
        if self.tokens.accept(r"\choose"):
            inner = call("binomial", [inner, self.sum()])
        elif self.tokens.accept(r"\over"):
            inner = construct(sp.Mul, [value(inner), reciprocal(value(self.sum()))])
        self.tokens.expect(closing)
        self.open_bars = outer_bars
        return inner

    def _bracketed(self, opening: str) -> sp.Expr:
        closing, function = BRACKETS[opening]
        if opening == "{" and is_letter(self.tokens.peek()) and self.tokens.peek(1).text == "}":
            letter, _ = self.tokens.take(), self.tokens.take()
            return self.letter(letter)  # braces are invisible, so {a}_k is a_k
        is_parenthesized = opening == "(" or (opening == "{" and self.tokens.peek().text == "(")
        first, start = self.tokens.peek(-1), self.tokens.index - 1
        inner = self.inside(closing, may_be_statement=opening in ("(", "["))
        if opening == "{":
            self._check_braces(start)
        if opening in ("(", "[", r"\{"):
            if self.tokens.accept_all("^", "+") or self.tokens.accept_all("_", "+"):
                return call("Max", [inner, sp.S.Zero])
            if self.tokens.peek().text == "'":
                return self.primed(value(inner), first)
        if opening == BAR or (opening in ("[", r"\{") and self.has_subscript(-1)):
            return self.evaluated(value(inner), first)
        if is_parenthesized and self.tokens.accept("_"):
            if self.tokens.peek().text == "0" and self.tokens.peek(1).text == "^":
                raise ambiguous("(F)_0^b", {"F at its ends": "[F]_0^b", "a rising factorial": "((F)_0)^b"})
            rising = call("rf", [inner, self.group(is_script=True)])
            self.lexicon.note(
                "rf", f"{self.tokens.excerpt(first, self.tokens.index)} was read as a rising factorial"
            )
            return rising
        return call(function, [inner]) if function else inner

    def _check_braces(self, start: int) -> None:
        """They are invisible, so a - {b + c} is typeset as a - b + c, and {2x}^2 as 2x^2."""
        outer, place = [], start + 1
        while place < self.tokens.index - 1:
            outer.append(self.tokens.at(place))
            place = group_end(self.tokens, place)
        texts, before = [mark.text for mark in outer], self.tokens.at(start - 1)
        if r"\over" in texts or r"\choose" in texts or texts[0] == texts[-1] == "|":
            return
        is_sum = any(text in ("+", "-") and last not in ("^", "_") for last, text in pairwise(texts))
        is_apart = before.text in ("", "+", ",", ";", "&", ROW, *RELATIONS, *OPENING, *CONNECTIVES)
        is_multiplied = self.factor_follows() or self.tokens.peek().text in ("*", "/")
        is_product = sum(is_letter(mark) or mark.kind == "digit" for mark in outer) > 1 and not (
            {"^", "_"} & set(texts) or all(mark.kind == "digit" for mark in outer)
        )
        is_raised = self.tokens.peek().text in ("^", "!", "!!")
        if (is_sum and (is_multiplied or not is_apart)) or (is_raised and (is_sum or is_product)):
            ways = {"a bracket": "parentheses", "what is typeset": "no braces"}
            raise ambiguous(self._quote(self.tokens.at(start)), ways)

    def _with_factorial(self, base: sp.Expr) -> sp.Expr:
        mark = self.tokens.accept("!", "!!")
        return call("factorial" if mark.text == "!" else "factorial2", [base]) if mark else base

    def _raised(self, base: sp.Expr) -> sp.Expr:
        for command, function in ((r"\underline", "ff"), (r"\overline", "rf")):
            if self.tokens.accept_all("{", command):
                length = self.group()
                self.tokens.expect("}")
                return call(function, [base, length])
        return construct(sp.Pow, [base, self.group(is_script=True)])

    def _operator(self, first: Token) -> sp.Expr:
        name = name_of(first)
        base = [self.group(is_script=True)] if self.tokens.accept("_") else []
        if base and FUNCTIONS.get(name) is not sp.log:
            raise InputError(f"a subscript of {name} is not read: list its arguments in a bracket")
        if self.label_above():
            raise self.refuse_label(first)
        exponent = self.group(is_script=True) if self.tokens.accept("^") else sp.S.One
        if exponent == -1:
            raise InputError(f"{name}^{{-1}} is ambiguous: write the inverse function, or a fraction")
        bracket = bracket_at(self.tokens, self.tokens.index)
        if bracket and bracket.opening == "(" and self.tokens.peek().text == "{":
            arguments = self.arguments()
        elif opening := self.tokens.accept("{", "(", "[", r"\{"):
            arguments = self.listed(BRACKETS[opening.text][0])
            if opening.text != "{":
                self._check_after_bracket(first, arguments[0])
            elif self.tokens.peek().text in ("^", "!"):  # \ln{x}^2 is typeset as ln x^2
                raise self._unclear_argument(first)
        else:
            arguments = [self._bare_argument(first)]
        return construct(sp.Pow, [call(name, [*arguments, *base]), exponent])

    def _bare_argument(self, first: Token) -> sp.Expr:
        r"""The 2x of \cos 2x. It runs over plain letters, and must then clearly end."""
        factors = [value(self.power())]
        while self.factor_follows() and self._plain_letter_follows():
            factors.append(value(self.power()))
        following = self.tokens.peek(self.tokens.peek().text == "/")
        is_apart = following.text in (*_BIG_OPERATORS, r"\int") or (
            is_operator(following) and following.text != r"\sqrt"
        )
        if not is_apart and (self.tokens.peek().text == "/" or self.factor_follows()):
            raise self._unclear_argument(first)
        return construct(sp.Mul, factors)

    def _plain_letter_follows(self) -> bool:
        """One that is not set off by a space, and is neither e^x nor a function."""
        token, place = self.tokens.peek(), self.tokens.index + 1
        is_set_off = (
            self.tokens.source[: token.start].rstrip().endswith(("\\,", "\\;", "\\:", "\\", "~", "quad"))
        )
        is_exponential = name_of(token) == "e" and self.tokens.at(place).text == "^"
        place = group_end(self.tokens, place + 1) if self.tokens.at(place).text == "_" else place
        return is_letter(token) and not (is_set_off or is_exponential or bracket_at(self.tokens, place))

    def _check_after_bracket(self, first: Token, argument: sp.Expr) -> None:
        r"""Books write \cos(n+1)x for cos((n+1)x), and \ln(1+x)^n for ln((1+x)^n)."""
        if not argument.is_Add or first.kind != "command":
            return
        is_logarithm = FUNCTIONS.get(name_of(first)) is sp.log
        is_wave = issubclass(
            FUNCTIONS.get(name_of(first), object), TrigonometricFunction | HyperbolicFunction
        )
        is_multiplied = self.factor_follows() and self._plain_letter_follows()
        if (is_logarithm and self.tokens.peek().text in ("^", "!")) or (is_wave and is_multiplied):
            raise self._unclear_argument(first)

    def _unclear_argument(self, first: Token) -> InputError:
        ways = {
            "all of it as the argument": rf"{first.text}(x y)",
            "the rest as a factor or power": rf"({first.text}(x)) y",
        }
        return ambiguous(f"what follows {self.tokens.excerpt(first, self.tokens.index)}", ways)

    def _hypergeometric(self, counts: list[int]) -> sp.Expr:
        """The bracket of {}_2F_1(a, b; c; x)."""
        self.tokens.expect("(")
        rows = [
            [] if self.tokens.accept(";") or self.tokens.accept_all("-", ";") else self.listed(";", (",",))
            for _ in counts
        ]
        if counts != [len(row) for row in rows]:
            raise InputError(f"{counts[0]}F{counts[1]} has the wrong number of parameters")
        return call("hyper", [*rows, self.inside(")")])


def _refuse_matrices(factors: list[Any]) -> None:
    """Bold and sans-serif letters are often matrices, whose order in a product matters."""
    found = [
        {name for name in map(str, free_symbols(factor)) if re.search("(bold|sf)(_|$)", name)}
        for factor in factors
        if isinstance(factor, sp.Expr)
    ]
    if sum(map(bool, found)) > 1 and len(set().union(*found)) > 1:
        raise InputError("a product of bold or sans-serif letters may be one of matrices, which is not read")
