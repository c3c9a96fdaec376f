"""Hold an answer against a brute-force chain, another route and conservation laws."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any, NamedTuple

from flint import acb, arb

from campaign.brute_force import OutOfReach
from campaign.cases import Ask, Case, Question, ball
from campaign.limits import OutOfTime, cpu_limit
from prioq_sym import InputError, PrecisionError, Result

BRUTE_FORCE, ROUTE, LAW = JUDGES = "brute force", "another route", "a law"

# A judge counts if it confirms so many digits, or all that were asked for.
LEAST_DIGITS = 6
_SPARE_DIGITS = 6
_NO_OPINION = (OutOfReach, OutOfTime, InputError, PrecisionError)


class Opinion(NamedTuple):
    """`digits` is how many the judge confirms. If it objects, `objection` is its own value."""

    judge: str
    digits: int
    objection: str = ""
    # The judge was itself an estimate and the answer is proved, so the fault is likely the judge's.
    is_weaker: bool = False


def opinions(
    case: Case, question: Question, result: Result, random: Random, seconds: float
) -> Iterator[Opinion]:
    """Each judge that asks the product further questions has `seconds` for them."""
    digits = question.arguments["digits"]
    is_quantile = question.quantity.endswith("quantile")
    estimates: list[str] = []

    def ask(further: Question) -> acb:
        answer = case.ask(further.but(digits=digits + _SPARE_DIGITS, certify=False))
        estimates.extend([answer.route] * (answer.error == "estimate"))
        return acb(answer.enclosure)

    def heard(judge: str, opinion: Callable[[], tuple[int, str]], limit: float) -> Iterator[Opinion]:
        estimates.clear()
        try:
            with cpu_limit(limit):
                found = opinion()
        except _NO_OPINION:
            return
        if found[1] or found[0] >= min(digits, LEAST_DIGITS):
            by = f" (estimated by {estimates[0]})" if estimates and found[1] else ""
            yield Opinion(judge, found[0], found[1] + by, bool(estimates) and result.error != "estimate")

    def against(value: Callable[[], acb]) -> Callable[[], tuple[int, str]]:
        return lambda: compare(result, value())

    if is_quantile:
        brute: Callable[[], tuple[int, str]] = partial(
            bracket, question, result, case.brute_force, min(digits, LEAST_DIGITS + 1)
        )
        laws: list[Any] = [partial(bracket, question, result, ask, digits)]
    else:
        brute = against(partial(case.brute_force, question))
        laws = [against(law) for law in case.laws(question, ask)]
    yield from heard(BRUTE_FORCE, brute, 5)
    if laws:
        yield from heard(LAW, laws[0], seconds)
    others = [route for route in case.routes(question) if route != result.route]
    if others:
        yield from heard(ROUTE, against(partial(ask, question.but(route=random.choice(others)))), seconds)


def compare(result: Result, true: acb) -> tuple[int, str]:
    """How many of the printed digits `true` confirms, and an objection if it rules them out."""
    if not true.is_finite():
        return 0, ""
    document = result.as_dict()
    parts = [_rounds_to(document["value"]), _rounds_to(document.get("imag", "0"))]
    proved = acb(result.enclosure) if result.error != "estimate" else true
    if not (acb(*parts).overlaps(true) and proved.overlaps(true)):
        return 0, (true if "imag" in document else true.real).str(result.digits + 3)
    size = acb(*parts).abs_upper()
    if size == 0:
        return result.digits * (true.abs_upper() < 1e-100), ""
    if true.rad() == 0:
        return result.digits, ""
    return min(result.digits, int(float((size / true.rad()).log_base(10)))), ""


def bracket(question: Question, result: Result, value_of: Ask, digits: int) -> tuple[int, str]:
    """A quantile is right to `digits` if the distribution passes p within their rounding."""
    given = dict(question.arguments)
    p, printed = given.pop("p"), Decimal(str(result))
    half = Fraction(10) ** (printed.adjusted() + 1 - digits) / 2 if printed else 0
    half *= 1 if digits == result.digits else 2
    survival = Question(question.quantity.replace("quantile", "sf"), given)
    before, after = (value_of(survival.but(x=Fraction(printed) + step)).real for step in (-half, half))
    left = ball(1 - p).real
    if after > left or (printed and before < left):
        return 0, f"the tail falls from {before.str(digits + 3)} to {after.str(digits + 3)} there"
    return (digits if after < left and (before > left or not printed) else 0), ""


def _rounds_to(text: str) -> arb:
    if text == "0":
        return arb(0)
    return arb(text) + arb(0, (arb(10) ** int(Decimal(text).as_tuple().exponent) / 2).upper())
