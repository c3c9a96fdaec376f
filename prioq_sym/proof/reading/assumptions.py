"""Reading a domain from assumptions such as "n integer, n >= 0, 0 < x < 1"."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from prioq_sym.errors import InputError, quoted
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Domain
from prioq_sym.proof.reading.source import read_source, split_clauses
from prioq_sym.proof.reading.tokens import MAX_LENGTH
from prioq_sym.proof.reading.vocabulary import GREEK

_SIGNS = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonpositive": sp.Le, "nonzero": sp.Ne}
_PARITIES = {"even": 0, "odd": 1}
_KINDS = ("integer", "real", "complex", *_SIGNS, *_PARITIES)
_SYNONYMS = {"int": ["integer"], "natural": ["integer", "nonnegative"]}
_FILLERS = ("is", "are", "a", "an", "number", "numbers", "all", "both")
_SETS = {"Z": "integer", "N": "natural", "N0": "natural", "R": "real", "C": "complex"}
_SET_LETTERS = str.maketrans("ℤℕℝℂ", "ZNRC", "_{}")
_UNSUPPORTED = ("prime", "composite", "irrational", "imaginary", "noninteger", "transcendental")

_NAME = rf"\\?[A-Za-z{''.join(GREEK)}](?:\w|(?<=_)\{{\w+\}})*"
_IN = r"(?:\s+in\b|\s*\\in\b|\s*∈)\s*"
_MEMBERSHIP = re.compile(rf"({_NAME}){_IN}(?:\\mathbb\s*)?(\S+)")
_INTERVAL = re.compile(rf"({_NAME}){_IN}([(\[])([^,]+),([^,]+)([)\]])")


def read_domain(assume: Any) -> tuple[Domain, frozenset[str]]:
    """The domain that text, SymPy relations, or a list of both describe, and the names that it declares.

    >>> read_domain("m, n positive integers; 0 < x <= 1")[0].conditions
    (n > 0, m > 0, 0 < x, x <= 1)
    """
    reader = _Reader()
    for item in assume if isinstance(assume, list | tuple | set | frozenset) else [assume]:
        if isinstance(item, str):
            reader.read(item)
        elif isinstance(item, Boolean) and not isinstance(item, sp.Symbol):
            reader.require(item)
        elif item is not None:
            raise InputError(f"an assumption must be text or a SymPy relation, not {quoted(item)}")
    return reader.domain(), frozenset(reader.variables)


def domain_of_symbols(symbols: Iterable[sp.Symbol]) -> Domain:
    """What SymPy's assumptions on `symbols` say, as a domain of plain symbols of the same names."""
    reader = _Reader()
    for symbol in sorted(symbols, key=sp.default_sort_key):
        facts = symbol.assumptions0
        strange = [kind for kind in _UNSUPPORTED if facts.get(kind)]
        if strange or (facts.get("rational") and not facts.get("integer")):
            kind = strange[0] if strange else "rational"
            raise InputError(f"the assumption that {symbol.name} is {kind} is not supported")
        if not facts.get("commutative") or facts.get("infinite"):
            raise InputError(f"{symbol.name} must stand for a number, so be finite and commutative")
        if facts.get("real") is False:
            raise InputError(f"the assumption that {symbol.name} is not real is not supported")
        kinds = [kind for kind in ("integer", *_PARITIES) if facts.get(kind)]
        kinds += [kind for kind in ("positive", "negative") if facts.get(kind)] or [
            kind for kind in _SIGNS if facts.get(kind)
        ]
        if facts.get("complex") and not facts.get("real"):
            kinds.append("complex")
        reader.declare([symbol.name], kinds)
    return reader.domain()


def intersection(first: Domain, second: Domain) -> Domain:
    integers = first.integers | second.integers
    conditions = tuple(dict.fromkeys(first.conditions + second.conditions))
    return Domain(integers, (first.complexes | second.complexes) - integers, conditions)


class _Reader:
    def __init__(self) -> None:
        self.kinds: dict[str, set[sp.Symbol]] = {"integer": set(), "real": set(), "complex": set()}
        self.conditions: list[Boolean] = []
        self.variables: set[str] = set()

    def domain(self) -> Domain:
        clash = self.kinds["complex"] & (self.kinds["integer"] | self.kinds["real"])
        if clash:
            raise InputError(f"{min(map(str, clash))} is assumed to be both complex and real")
        conditions = tuple(dict.fromkeys(self.conditions))
        return Domain(frozenset(self.kinds["integer"]), frozenset(self.kinds["complex"]), conditions)

    def read(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"the assumptions are longer than {MAX_LENGTH} characters, which is the limit")
        waiting: list[str] = []  # "m, n >= 0" speaks of m too
        for clause in split_clauses(text, (",", ";", "\n", "and")):
            if re.fullmatch(_NAME, clause):
                waiting.append(clause)
                continue
            try:
                self._read_clause(clause)
                for name in waiting:
                    self._read_clause(_about(name, clause))
            except InputError as error:
                raise InputError(f"in the assumption {quoted(clause)}: {error}") from None
            waiting = []
        if waiting:
            raise InputError(f"nothing is assumed of {quoted(waiting[-1])}; write as in 'n integer, n >= 0'")

    def declare(self, names: Iterable[str], kinds: Iterable[str]) -> None:
        for symbol in map(sp.Symbol, names):
            self.variables.add(symbol.name)
            for kind in kinds:
                if kind in _SIGNS:
                    self.require(construct(_SIGNS[kind], [symbol, sp.S.Zero]))
                elif kind in _PARITIES:
                    self.kinds["integer"].add(symbol)
                    self.require(sp.Eq(sp.Mod(symbol, 2), _PARITIES[kind]))
                else:
                    self.kinds[kind].add(symbol)

    def require(self, condition: Boolean) -> None:
        if isinstance(condition, sp.And):
            for part in condition._args:
                self.require(part)
        elif condition is not sp.true:
            self.conditions.append(condition)
            self.variables.update(symbol.name for symbol in condition.free_symbols)

    def _read_clause(self, clause: str) -> None:
        if interval := _INTERVAL.fullmatch(clause):
            name, opening, low, high, closing = interval.groups()
            clause = (
                f"{low} {'<' if opening == '(' else '<='} {name} {'<' if closing == ')' else '<='} {high}"
            )
        elif membership := _MEMBERSHIP.fullmatch(clause):
            clause = f"{membership[1]} {_SETS.get(membership[2].translate(_SET_LETTERS), membership[2])}"
        words = re.sub(r"\bnon-", "non", clause).replace(":", " ").split()
        if len(words) > 1 and all(re.fullmatch(_NAME, word) for word in words) and "\\" not in words[1]:
            self._read_declaration(words)
        elif len(words) > 2 and any(map(_kinds, words[:2])):
            self._read_kind_with_relation(words)
        else:
            self._read_relation(clause)

    def _read_declaration(self, words: list[str]) -> None:
        """As in "n is a positive integer", "m n integers" and "integer n"."""
        kinds = [kind for word in words for kind in _kinds(word)]
        others = [word for word in words if not _kinds(word)]
        names = [word for word in others if word not in _FILLERS] or others[:1]
        if others and others[0] == "a" and "a" not in names:
            names.append("a")
        for word in names if kinds else words[-1:]:
            nearest = get_close_matches(word.lower(), _KINDS, n=1, cutoff=0.75)
            if nearest or not kinds or word in ("not", "or", *_UNSUPPORTED):
                hint = f"did you mean {nearest[0]!r}?" if nearest else f"known: {', '.join(_KINDS)}"
                raise InputError(f"unknown kind of number {quoted(word)}; {hint}")
        if not names:
            raise InputError("it names no symbol")
        self.declare(map(_plain_name, names), kinds)

    def _read_kind_with_relation(self, words: list[str]) -> None:
        """As in "integer n >= 0" and "n integer >= 0"."""
        self._read_declaration(words[:2])
        self._read_relation(" ".join(word for word in words if not _kinds(word)))

    def _read_relation(self, clause: str) -> None:
        relation = read_source(clause, self.variables | {"E", "I", "pi"})
        if isinstance(relation, sp.Expr):
            raise InputError("expected a relation such as n >= 0, or a kind such as 'n integer'")
        # "E > 0" makes E a variable, whereas in "x < pi" the name keeps its meaning.
        names = {symbol.name for symbol in relation.free_symbols}
        if names - {"E", "I", "pi"}:
            relation = read_source(clause, self.variables)
        for part in relation._args if isinstance(relation, sp.And) else [relation]:
            if not _bounds_by_infinity(part):
                self.require(part)


def _bounds_by_infinity(relation: Boolean) -> bool:
    return hasattr(relation, "gts") and (relation.gts is sp.oo or relation.lts == -sp.oo)


def _about(name: str, clause: str) -> str:
    """`clause`, said of `name` instead of its own first name."""
    subject = re.match(rf"{_NAME}(?=\s*[<>=!≤≥≠∈\\:]|\s+[A-Za-z])", clause)
    if not subject or _kinds(subject[0]):
        raise InputError(f"it is not clear what is assumed of {quoted(name)}")
    return name + clause[subject.end() :]


def _kinds(word: str) -> list[str]:
    singular = word.lower().removesuffix("s")
    return [singular] if singular in _KINDS else _SYNONYMS.get(singular, [])


def _plain_name(word: str) -> str:
    name = re.sub(r"[\\{}]", "", word)
    return GREEK.get(name[0], name[0]) + name[1:]
