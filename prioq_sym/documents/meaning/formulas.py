"""From the LaTeX of a manuscript to SymPy, and from the author's terms to plain symbols."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning.loose import RANGE, with_ranges
from prioq_sym.documents.meaning.notation import Notation, own_term
from prioq_sym.documents.meaning.terms import SLOT, Term, filled, opaque_terms
from prioq_sym.documents.meaning.usage import DIFFERENTIAL
from prioq_sym.errors import InputError, quoted
from prioq_sym.proof.reading.assumptions import read_domain
from prioq_sym.proof.reading.building import conjuncts, rebuilt, substitute
from prioq_sym.proof.reading.latex import read_latex
from prioq_sym.proof.reading.lexicon import Lexicon
from prioq_sym.proof.reading.source import is_latex
from prioq_sym.proof.reading.vocabulary import value

_THOUSANDS = re.compile(r"(?<![\d._{(,])(\d{1,3})((?:(?:,|\{,\})\d{3})+)(?![\d,])")
_OPEN_LIST = re.compile(r"(?:\\(?:min|max|gcd)(?:\s|\\left)*(?:\(|\\\{)|\b[A-Za-z]\(|_\{)[^(){}]*$")
_INDEX_AMONG_WORDS = re.compile(r"(\\(?:text[a-z]*|mbox)\s*\{(?:[^{}$]* )?)([ijkmn])(?= )")
_OPENS_AN_ITEM = re.compile(r"(?:[(\[{,=<>|]|\\[lgn]e ?)$")
_ENDS_AN_ITEM = re.compile(r"[)\]},=<>|]|\\[lgn]e\b")
_RESPELLINGS = (
    (re.compile(r"(\d+(?:\.\d+)?)(?:\s|\\,)*\\%"), r"(\1/100)"),
    (re.compile(r"\\(?:text|textrm|mbox|textit|mathit|mathrm)\s*\{\s*([A-Za-z]+)\s*\}"), r"\\mathrm{\1}"),
    (re.compile(r"(?<![A-Za-z\\{])(exp|log|ln|max|min)(?=\s*\{?\\(?:left|[Bb]ig|\{))"), r"\\\1"),
    (re.compile(r"(\\sum\s*_\{\s*(\w)\s*=[^{}]*\}\s*\^\{)\s*\2\s*="), r"\1"),
    (re.compile(r"(\\int\s*_\{)\s*\\?[a-z]+\s*=(?=[^{}]*\}\s*\^)"), r"\1"),
    (re.compile(r"\\lim\s*_\s*(?:([kmnt])|\{([kmnt])\})"), r"\\lim_{\1\2 \\to \\infty}"),
    (re.compile(r"(?<=[A-Za-z])(?=\d)"), " "),
    (re.compile(r"\\(left|right)\s+(?=[.|])"), r"\\\1"),
)


# Our own errors, and what SymPy raises for a formula that makes no sense.
NONSENSE = (ValueError, TypeError, ArithmeticError, NotImplementedError, RecursionError)


def without_terms(latex: str) -> tuple[str, dict[str, Term]]:
    """`latex` with a word in the place of each opaque term."""
    terms = {}
    for number, term in reversed(list(enumerate(opaque_terms(latex)))):
        word = "term" + "".join(chr(ord("A") + int(digit)) for digit in str(number))
        terms[word] = term
        latex = rf"{latex[: term.start]}{{\mathrm{{{word}}}}}{latex[term.end :]}"
    return re.sub(r"\\(?:left|[Bb]igg?l?)\s*(?=\{\\mathrm\{term)", "", latex), terms


def read_formula(
    latex: str, readings: Mapping[str, str], is_assumption: bool = False, record: Lexicon | None = None
) -> Any:
    """`record` receives the notes on how it was read, and what stood before its evaluation bars."""
    masked, terms = without_terms(_INDEX_AMONG_WORDS.sub(r"\1$\2$", latex))
    masked = with_ranges(masked, readings[RANGE]) if RANGE in readings else masked
    for pattern, spelling in _RESPELLINGS:
        masked = pattern.sub(spelling, masked)
    masked = _THOUSANDS.sub(_one_number, masked)
    integrated = {key[1:] for key, reading in readings.items() if reading == DIFFERENTIAL}
    notation = Notation(readings)
    for word, term in terms.items():
        fillers = [sp.Integer(each) if each.isdigit() else sp.Symbol(each) for each in term.fillers]
        notation.terms[word] = own_term(term.template, fillers)
    lexicon = Lexicon(variables=set(terms), integrated=integrated, read_letter=notation)
    if record is not None:
        lexicon.notes, lexicon.scopes = record.notes, record.scopes
    try:
        formula = read_latex(masked, lexicon, is_assumption)
    except InputError as error:
        message = re.sub(r"^position \d+: ", "", str(error))
        raise InputError(re.sub(r"\{?\\mathrm\{term[A-J]+\}\}?", "...", message)) from None
    return formula if is_assumption else value(formula)


def _one_number(found: re.Match[str]) -> str:
    r"""The comma of \max(n-1,100) or p_{n+1,100} may part two items."""
    is_in_list = "{" not in found[0] and _OPEN_LIST.search(found.string, 0, found.start())
    return found[0] if is_in_list else re.sub(r"\D", "", found[0])


def read_conditions(text: str, readings: Mapping[str, str], may_be_plain: bool = True) -> list[Any]:
    """What an assumption says. The user's own may be in SymPy's spelling."""
    if not may_be_plain or is_latex(text, Lexicon()) or re.search(r"\b[EP]\[", text):
        return _latex_conditions(text, readings)
    try:
        domain = read_domain(text)[0]
    except InputError:
        if re.search("[A-Za-z]{2}", text):
            raise
        return _latex_conditions(text, readings)  # as in 2a < b
    sets = ((domain.integers, sp.S.Integers), (domain.complexes, sp.S.Complexes))
    kinds = [
        sp.Contains(each, kind, evaluate=False) for found, kind in sets for each in sorted(found, key=str)
    ]
    return [*kinds, *map(_in_own_terms, domain.conditions)]


def _latex_conditions(text: str, readings: Mapping[str, str]) -> list[Any]:
    statement = read_formula(text, readings, is_assumption=True)
    if isinstance(statement, sp.Expr):
        raise InputError(f"nothing is assumed in {quoted(text)}; write as in 'n integer, n >= 0'")
    return conjuncts(statement)


def _in_own_terms(formula: Any) -> Any:
    if formula.is_Symbol and (found := re.fullmatch(r"([A-Za-z]+)_(\d+|[A-Za-z])", formula.name)):
        return own_term(
            f"{found[1]}_{SLOT}", [sp.Integer(found[2]) if found[2].isdigit() else sp.Symbol(found[2])]
        )
    args = [_in_own_terms(arg) for arg in formula.args]
    if isinstance(formula, AppliedUndef):
        return own_term(f"{formula.name}({','.join(SLOT * len(args))})", args)
    return rebuilt(formula, args) if args != list(formula.args) else formula


def bound_variables(formula: Any) -> set[sp.Symbol]:
    found = set()
    for part in formula.atoms(ExprWithLimits, sp.Derivative, sp.Subs, sp.Limit):
        if isinstance(part, sp.Limit):
            found.add(part.args[1])
        else:
            found.update(step[0] for step in part.args[1:]) if isinstance(
                part, sp.Derivative
            ) else found.update(part.variables)
    return found


def outermost_terms(formula: Any) -> Iterator[Any]:
    """The symbols and the author's terms, without what fills their slots."""
    if formula.is_Symbol or isinstance(formula, AppliedUndef):
        yield formula
    else:
        for arg in formula.args:
            yield from outermost_terms(arg)


def term_name(term: Any) -> str:
    if term.is_Symbol or SLOT not in term.name:
        return str(term)
    texts = [_slot_text(term, place) for place in range(len(term.args))]
    if texts and re.match(rf"[A-Za-z]+_{SLOT}", term.name) and not texts[0].isalnum():
        texts[0] = f"{{{texts[0]}}}"
    return filled(term.name, texts)


def _slot_text(term: Any, place: int) -> str:
    """In brackets where it needs them: P(X = 2n) at n = k + 1 is not P(X = 2k + 1)."""
    text, parts = _argument_name(term.args[place]), term.name.split(SLOT)
    is_apart = _OPENS_AN_ITEM.search(parts[place]) and _ENDS_AN_ITEM.match(parts[place + 1])
    is_subscript = place == 0 and re.fullmatch("[A-Za-z]+_", parts[0])
    return text if text.isalnum() or is_apart or is_subscript else f"({text})"


def _argument_name(argument: Any) -> str:
    named = argument.xreplace({term: sp.Symbol(term_name(term)) for term in argument.atoms(AppliedUndef)})
    return str(sp.expand(named) if named.is_polynomial() and sp.count_ops(named) < 12 else named).replace(
        " ", ""
    )


def with_plain_names(formulas: Sequence[Any]) -> list[Any]:
    """A term that no sum, integral or derivative varies is just a number, and becomes a symbol.

    What is proved of independent symbols holds for the terms, however those are related.
    """
    whole = sp.Tuple(*formulas)
    bound = bound_variables(whole)
    variables = {term: sp.Symbol(term_name(term)) for term in whole.atoms(AppliedUndef)}
    whole = substitute(whole, {term: name for term, name in variables.items() if name in bound})
    varied: defaultdict[str, set[int]] = defaultdict(set)
    for term in whole.atoms(AppliedUndef):
        varied[term.name] |= {place for place, arg in enumerate(term.args) if arg.free_symbols & bound}

    def plain(formula: Any) -> Any:
        if isinstance(formula, AppliedUndef) and SLOT in formula.name:
            places = varied[formula.name]
            if not places:
                return sp.Symbol(term_name(formula))
            texts = [
                SLOT if place in places else _slot_text(formula, place) for place in range(len(formula.args))
            ]
            name = filled(formula.name, texts).replace(f"({SLOT})", "").replace(SLOT, ".")
            return sp.Function(name)(*(plain(formula.args[place]) for place in sorted(places)))
        args = [plain(arg) for arg in formula.args]
        return (
            formula
            if all(new is old for new, old in zip(args, formula.args, strict=True))
            else rebuilt(formula, args)
        )

    return [plain(formula) for formula in whole]
