"""Arithmetic over the reals and the integers, decided by z3.

A complex term is a pair of real ones. A function that z3 lacks is a variable with a few true axioms.
"""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp
import z3

from prioq_sym.symbolic.terms import RELATIONS, Call, Term, at_most, is_call, negate

if TYPE_CHECKING:
    from prioq_sym.proof.kernel.context import Context

QUICK, THOROUGH = 60_000, 3_000_000  # z3's units of work; unlike seconds, they do not depend on the machine
_MILLISECONDS = {QUICK: 3_000, THOROUGH: 15_000}  # for the parts of z3 that do not count their work
_VARIABLE = re.compile(r"\b[ri]\d+\b")  # real or integer
_NONLINEAR = "(mul "

# x and y are the operands, v is the value. Each holds wherever they are real and v is defined.
_AXIOMS = {
    "pi": ["(< 3.14159265 v 3.14159266)"],
    "inverse": ["(or (= x 0) (= (mul v x) 1))"],
    "floor": ["(<= v x)", "(< x (+ v 1))"],
    "power": [
        "(=> (>= x 0) (>= v 0))",
        "(= (= v 0) (and (= x 0) (> y 0)))",
        "(=> (or (= y 0) (= x 1)) (= v 1))",
        "(=> (= y 1) (= v x))",
        "(=> (and (> y 0) (< (- 1) x 1)) (< (- 1) v 1))",
        "(=> (and (< y 0) (> x 1)) (< v 1))",
        "(=> (or (and (> y 0) (> x 1)) (and (< y 0) (< 0 x 1))) (> v 1))",
        "(=> (and (> y 0) (< x (- 1))) (or (< v (- 1)) (> v 1)))",
        "(=> (and (>= y 1) (>= x 1)) (>= v x))",
        "(=> (and (>= y 1) (<= 0 x 1)) (<= v x))",
        "(=> (= x (- 1)) (or (= v 1) (= v (- 1))))",
    ],
    "exp": ["(> v 0)", "(ite (= x 0) (= v 1) (> v (+ 1 x)))", "(=> (< x 0) (< v 1))"],
    "log": [
        "(=> (> x 0) (ite (= x 1) (= v 0) (and (< v (- x 1)) (= (> v 0) (> x 1)))))",
        "(=> (> x 0) (>= (mul x v) (- x 1)))",
    ],
    "sin": [
        "(<= (- 1) v 1)",
        "(=> (< 0 x PI) (< 0 v x))",
        "(=> (< (- PI) (* 2 x) PI) (< (- 1) v 1))",
        "(=> (or (= x 0) (= x PI)) (= v 0))",
    ],
    "cos": [
        "(<= (- 1) v 1)",
        "(=> (< 0 x (* 2 PI)) (< v 1))",
        "(=> (< (- PI) x PI) (> v (- 1)))",
        "(=> (< (- PI) (* 2 x) PI) (> v 0))",
    ],
    "gamma": ["(=> (> x 0) (> v 0))"],
    "rgamma": ["(=> (> x 0) (> v 0))"],
    "binomial": ["(=> (and (>= y 0) (> (+ x 1) y)) (> v 0))"],
    "RisingFactorial": ["(=> (and (> x 0) (>= y 0)) (> v 0))"],
    "harmonic": ["(=> (>= x 0) (>= v 0))", "(=> (>= x 1) (>= v 1))"],
    "fibonacci": ["(=> (>= x 0) (>= v 0))", "(=> (>= x 1) (>= v 1))"],
    "besseli": ["(=> (and (>= x 0) (> y 0)) (> v 0))"],
    "lowergamma": ["(=> (and (> x 0) (> y 0)) (> v 0))"],
    "uppergamma": ["(=> (> y 0) (> v 0))"],
}

_names: dict[object, str] = {}
_axioms: dict[str, list[str]] = {}
_z3 = z3.Context()


class Pair(NamedTuple):
    """A number in z3's syntax. The imaginary part of one that is visibly real is '0'."""

    real: str
    imag: str = "0"


def _variable(key: object, axioms: list[str] | tuple[()] = (), sort: str = "r", **values: str) -> str:
    """The variable for `key`. Equal keys must mean equal values and come with the same axioms."""
    if (sort, key) not in _names:
        if any("PI" in axiom for axiom in axioms):
            values["PI"] = _variable("pi", _AXIOMS["pi"])
        name = values["v"] = f"{sort}{len(_axioms)}"
        _axioms[name] = [re.sub(r"\b([xyv]|PI)\b", lambda word: values[word[0]], text) for text in axioms]
        _names[sort, key] = name
    return _names[sort, key]


def _sum(*parts: str) -> str:
    kept = [part for part in parts if part != "0"] or ["0"]
    return kept[0] if len(kept) == 1 else f"(+ {' '.join(kept)})"


def _product(a: str, b: str) -> str:
    if "0" in (a, b) or "1" in (a, b):
        return "0" if "0" in (a, b) else b if a == "1" else a
    return f"{_NONLINEAR if _VARIABLE.search(a) and _VARIABLE.search(b) else '(* '}{a} {b})"


def _times(a: Pair, b: Pair) -> Pair:
    return Pair(
        _sum(_product(a.real, b.real), _product("(- 1)", _product(a.imag, b.imag))),
        _sum(_product(a.real, b.imag), _product(a.imag, b.real)),
    )


def _norm(z: Pair) -> str:
    return _sum(_product(z.real, z.real), _product(z.imag, z.imag))


def _integer_power(z: Pair, exponent: int) -> Pair:
    if exponent < 0:
        divisor = z.real if z.imag == "0" else _norm(z)
        inverse = Pair(_variable(("inverse", divisor), _AXIOMS["inverse"], x=divisor))
        z = inverse if z.imag == "0" else _times(inverse, Pair(z.real, f"(- {z.imag})"))
    result = Pair("1")
    for _ in range(abs(exponent)):
        result = _times(result, z)
    return result


def _real_root(x: str, degree: int) -> str:
    axioms = ["(>= v 0)", "(=> (> x 0) (> v 0))", f"(=> (>= x 0) (= (mul{' v' * degree}) x))"]
    return _variable(("root", x, degree), axioms, x=x)


def _principal_root(z: Pair) -> Pair:
    modulus = _real_root(_norm(z), 2)
    real = _real_root(f"(* 0.5 (+ {modulus} {z.real}))", 2)
    size = _real_root(f"(* 0.5 (- {modulus} {z.real}))", 2)
    return Pair(real, f"(ite (< {z.imag} 0) (- {size}) {size})")


@lru_cache(maxsize=1 << 16)
def number(context: "Context", term: Term) -> Pair:
    if term.is_Rational:
        size = f"{abs(term.p)}" if term.q == 1 else f"(/ {abs(term.p)} {term.q})"
        return Pair(size if term.p >= 0 else f"(- {size})")
    if term in (sp.I, sp.pi):
        return Pair("0", "1") if term is sp.I else Pair(_variable("pi", _AXIOMS["pi"]))
    if term.is_Symbol and term not in context.complexes:
        return Pair(_variable(term, sort="i" if term in context.integers else "r"))
    if term.is_Add:
        return Pair(*(_sum(*parts) for parts in zip(*(number(context, a) for a in term.args), strict=True)))
    if term.is_Mul:
        first, rest = term.args[0], term._new_rawargs(*term.args[1:])
        return _times(number(context, first), number(context, rest))
    if term.is_Pow and term.exp.is_Rational and abs(term.exp.p) <= 24 and term.exp.q <= 12:
        base = number(context, term.base)
        if term.exp.q == 1:
            return _integer_power(base, term.exp.p)
        if context.implies(at_most(0, term.base)):
            return _integer_power(Pair(_real_root(base.real, term.exp.q)), term.exp.p)
        if term.exp.q == 2:
            return _integer_power(_principal_root(base), term.exp.p)
    match term:
        case Call("if", (condition, then, otherwise)):
            test = proposition(context, condition)
            a, b = (
                number(context.assume(condition), then),
                number(context.assume(negate(condition)), otherwise),
            )
            return Pair(*(x if x == y else f"(ite {test} {x} {y})" for x, y in zip(a, b, strict=True)))
        case Call("re" | "im" as name, (z,)):
            return Pair(number(context, z)[name == "im"])
        case Call("exp", (operand,)) if (z := number(context, operand)).real == "0" != z.imag:
            real = _variable(("cos", z.imag))
            return Pair(real, _variable(("sin", z.imag), ["(= (+ (mul x x) (mul v v)) 1)"], x=real))
        case Call("Abs", (operand,)):
            z = number(context, operand)
            return Pair(
                f"(ite (< {z.real} 0) (- {z.real}) {z.real})" if z.imag == "0" else _real_root(_norm(z), 2)
            )
    return _opaque(context, term)


def _opaque(context: "Context", term: Term) -> Pair:
    if not context.is_real_valued(term):
        return Pair(_variable(("re", term)), _variable(("im", term)))
    name = "power" if term.is_Pow else term.name
    axioms, operands = [], {}
    if name in _AXIOMS:
        values = [number(context, part).real for part in (term.args if term.is_Pow else term.operands)]
        axioms, operands = list(_AXIOMS[name]), dict(zip("xy", values, strict=False))
    axioms += [f"({relation} v 0)" for relation in context.evident_signs(term)]
    key = (name, *operands.values(), *axioms) if operands else (term, *axioms)
    return Pair(_variable(key, axioms, "i" if name == "floor" else "r", **operands))


@lru_cache(maxsize=1 << 16)
def proposition(context: "Context", claim: Term) -> str:
    if is_call(claim, "implies"):
        premise, conclusion = claim.operands
        return f"(=> {proposition(context, premise)} {proposition(context.assume(premise), conclusion)})"
    if not is_call(claim, *RELATIONS):
        parts = [proposition(context, part) for part in claim.operands]
        return f"({claim.name} {'true' if claim.name == 'and' else 'false'} {' '.join(parts)})"
    a, b = (number(context, side) for side in claim.operands)
    if claim.name in ("==", "!="):
        same = f"(and (= {a.real} {b.real}) (= {a.imag} {b.imag}))"
        return same if claim.name == "==" else f"(not {same})"
    if claim.name == "<" and all(map(context.is_integer, claim.operands)):
        return f"(<= (+ {a.real} 1) {b.real})"  # this survives when z3 relaxes integers to reals
    return f"({claim.name} {a.real} {b.real})"


def order_is_meaningful(context: "Context", claim: Term) -> bool:
    """Whether all that `claim` compares by size is real."""
    if is_call(claim, "<", "<="):
        return all(map(context.is_real, claim.operands))
    return not is_call(claim, "and", "or") or all(order_is_meaningful(context, c) for c in claim.operands)


def refutes(goal: str, hypotheses: list[str], effort: int) -> bool:
    """Whether `goal` and the hypotheses cannot all hold."""
    assertions = _relevant(goal, hypotheses)
    linear = [assertion for assertion in assertions if _NONLINEAR not in assertion]
    if _NONLINEAR not in goal and _answer(_script(linear)[0] + "(check-sat)", effort) == "unsat":
        return True
    if len(linear) == len(assertions):
        return False
    # Over the reals the question is decidable. Only if that fails is it worth asking over the integers.
    script = _script(assertions)[0] + "(check-sat-using qfnra-nlsat)"
    if _answer(script.replace(" Int)", " Real)"), effort) == "unsat":
        return True
    return " Int)" in script and _answer(script, QUICK // 4 if effort == QUICK else QUICK) == "unsat"


def example(context: "Context", assertions: list[str], symbols: list[sp.Symbol]) -> list[str] | None:
    """z3's values of `symbols` where the assertions hold. A hint: no proof rests on it."""
    names = [number(context, symbol).real for symbol in symbols]
    script, renamed = _script(_relevant("true", [*assertions, *(f"(= {name} {name})" for name in names)]))
    script += "(check-sat-using qfnra-nlsat)"
    if _answer(script, 10 * QUICK) != "sat":
        return None
    return _answer(
        script + "".join(f"(eval {renamed[name]} :completion true)" for name in names), 10 * QUICK
    ).splitlines()[1:]


def _relevant(goal: str, hypotheses: list[str]) -> list[str]:
    """The goal, with the axioms and hypotheses linked to it by variables; all of them if it is 'true'."""
    chosen, waiting = [goal], [(text, _variables_behind(text)) for text in hypotheses]
    reached = dict(_variables_behind(goal))
    while linked := [item for item in waiting if goal == "true" or reached.keys() & item[1].keys()]:
        waiting = [item for item in waiting if item not in linked]
        for text, variables in linked:
            chosen.append(text)
            reached |= variables
    return chosen + [axiom for name in reached for axiom in _axioms[name]]


@lru_cache(maxsize=1 << 14)
def _variables_behind(text: str) -> dict[str, None]:
    found = list(dict.fromkeys(_VARIABLE.findall(text)))
    for name in found:
        found += [
            new for new in dict.fromkeys(_VARIABLE.findall(" ".join(_axioms[name]))) if new not in found
        ]
    return dict.fromkeys(found)


def _script(assertions: list[str]) -> tuple[str, dict[str, str]]:
    """Variables are numbered afresh, so that z3's work does not depend on what was asked before."""
    text = "".join(f"(assert {assertion})" for assertion in assertions).replace(_NONLINEAR, "(* ")
    renamed = {old: f"{old[0]}{index}" for index, old in enumerate(dict.fromkeys(_VARIABLE.findall(text)))}
    sorts = "".join(
        f"(declare-const {name} {'Int' if name[0] == 'i' else 'Real'})" for name in renamed.values()
    )
    return sorts + _VARIABLE.sub(lambda name: renamed[name[0]], text), renamed


@lru_cache(maxsize=1 << 14)
def _answer(script: str, effort: int) -> str:
    def limits(work: int, milliseconds: int) -> str:
        return f"(set-option :rlimit {work})(set-option :timeout {milliseconds})"

    # The options belong to the whole process, so they are put back.
    commands = f"(push){limits(effort, _MILLISECONDS.get(effort, 1_000))}{script}{limits(0, 2**32 - 1)}(pop)"
    try:
        return z3.Z3_eval_smtlib2_string(_z3.ref(), commands).strip()
    except z3.Z3Exception:
        z3.Z3_eval_smtlib2_string(_z3.ref(), "(reset)")
        return "unknown"
