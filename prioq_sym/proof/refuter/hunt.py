"""The hunt for a counterexample."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.precision import bits_for
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.limits import run_limited
from prioq_sym.proof.reading.statement import parameters
from prioq_sym.proof.refuter.listed_cases import as_case, doubt, refutation
from prioq_sym.proof.refuter.points import DIVERGES, Finding, Judge
from prioq_sym.proof.refuter.sampling import SIMPLE_REALS, Sampler
from prioq_sym.proof.refuter.sequences import Point
from prioq_sym.proof.refuter.solved_points import NoSuchPoint, find_point
from prioq_sym.proof.verdict import Case, Verdict

# Enough to see a difference of 1e-60 between sides as large as 1e15.
DIGITS = 75
_GLANCE_DIGITS = 20
_COARSE_DIGITS, _COARSE_POINTS = 10, 12
_CLOSE_LOOK_DIGITS = 400
_SECONDS_A_POINT = 1.0
_FEWEST_CASES = 3
_POINTS_OF_A_KIND = 60
_LARGE_INTEGERS = (12, 17, 31, 64, 101, 150, 257, 1000)
_HUGE_INTEGERS = (4_000, 20_001, 10**5, 10**6 + 3, 10**9, 10**18)
_SECONDS_A_HUGE_POINT = 0.3
_SECONDS_FAR_OUT, _MEGABYTES_FAR_OUT = 1.5, 256
_DESCENT_STEPS = 40
_EXTREME_REALS = (
    10,
    sp.Rational(1, 100),
    100,
    sp.Rational(1, 10**6),
    1000,
    10**6,
    10**20,
    sp.Rational(1, 10**20),
)
_LARGEST_SCAN = 400
_INEQUALITIES = (sp.Lt, sp.Le, sp.Gt, sp.Ge)


class Refuter:
    """Tries points, and remembers what it saw: a counterexample, or the evidence for `checked`."""

    def __init__(self, sampler: Sampler) -> None:
        self.sampler = sampler
        self.goal = sampler.goal
        self.judge = Judge(self.goal, DIGITS)
        self.failure: tuple[Point, Finding] | None = None
        self._parameters = parameters(self.goal)
        self._seen: set[tuple[sp.Expr, ...]] = set()
        self._tried_before = 0  # the coarse hunt starts afresh, but needs no fewer cases
        self._held: list[Case] = []
        self._doubts: dict[str, str] = {}
        self._tightest: tuple[Any, Point] = arb("inf"), {}

    def glance(self) -> None:
        """A few cheap points, which catch most slips before any time goes into a proof."""
        judge = Judge(self.goal, _GLANCE_DIGITS)
        corner = {
            symbol: values[0]
            for symbol in self.sampler.integers
            if (values := self.sampler.integer_values(symbol, 1))
        }
        settings = [
            {},
            corner,
            {},
            *({symbol: value} for value in self._landmarks()[-2:] for symbol in self._parameters),
        ]
        for point in map(self.sampler.draw, settings if self._parameters else [{}]):
            if point is not None and self._probe(judge, point).outcome == "fails":
                return

    def hunt(self, suspects: Sequence[Point]) -> None:
        """Stop at the first failure. The kinds of point take turns, since time may run out."""
        kinds = [self._suspected(suspects)]
        if not self._seen:
            kinds += [self._small(), self._generic(), self._edges(), self._scan()]
        for point in self._unseen(_in_turns(kinds)):
            finding = self._try(point)
            if finding.outcome in ("undefined", "unknown"):
                self._doubts.setdefault(finding.outcome, doubt(point, finding))

    def hunt_further(self) -> None:
        """The tries that can be slow: extreme points, and very many digits."""
        self._descend()
        for point in self._unseen(filter(None, self._far())):
            self._try(point)
        if not self.failure and any(case.digits for case in self._held):
            self._probe(Judge(self.goal, _CLOSE_LOOK_DIGITS), self.sampler.draw() or {})
        if not self.failure and self.sampler.integers:
            # A library can take hours over one huge index and cannot be interrupted, but its process can.
            [outcome] = run_limited([self._failures_far_out], _SECONDS_FAR_OUT, _MEGABYTES_FAR_OUT)
            if outcome.answer is not None:
                self._probe(self.judge, outcome.answer)

    def hunt_coarsely(self) -> None:
        """For sides too slow to evaluate to all digits: a few simple points, to a few digits."""
        if self.failure or self._has_enough_cases():
            return
        self._tried_before = len(self._seen)
        self.judge, self._seen, self._held = Judge(self.goal, _COARSE_DIGITS), set(), []
        draws = (self.sampler.draw(simple=True) for _ in range(_COARSE_POINTS))
        for point in self._unseen(_in_turns([draws])):
            self._try(point)

    def shrink(self) -> None:
        """Move the counterexample to the smallest integers, and then the simplest reals, that still fail."""
        assert self.failure
        for integers in itertools.islice(self.sampler.integer_points(), _LARGEST_SCAN):
            current = self.failure[0]
            if _size(integers.values()) >= _size(current[symbol] for symbol in integers):
                break
            if self._moved_to({**current, **integers}) or self._moved_to(self.sampler.draw(integers)):
                break
        for symbol in self.sampler.symbols * 2:
            if symbol in self.sampler.integers:
                self._bisect(symbol)
            now = _size([self.failure[0][symbol]])
            pool = (
                self.sampler.integer_values(symbol)
                if symbol in self.sampler.integers
                else self._simpler(symbol)
            )
            for value in pool:
                if _size([value]) < now and self._moved_to({**self.failure[0], symbol: value}):
                    break

    def verdict(self) -> Verdict:
        if self.failure:
            return refutation(self.judge, *self.failure)
        enough, notes = self._has_enough_cases(), tuple(self._doubts.values())
        if not enough and not notes:
            notes = ("too few points could be evaluated in the time",)
        return Verdict("checked" if enough else "undecided", cases=tuple(self._held), notes=notes)

    def _has_enough_cases(self) -> bool:
        return len(self._held) >= min(_FEWEST_CASES, max(1, len(self._seen), self._tried_before))

    def _unseen(self, points: Iterable[Point]) -> Iterator[Point]:
        for point in points:
            key = tuple(point[symbol] for symbol in self._parameters)
            if self.failure:
                return
            if key not in self._seen:
                self._seen.add(key)
                yield point

    def _try(self, point: Point) -> Finding:
        finding = self._probe(self.judge, point, _SECONDS_A_POINT * (1 if self._held else 5))
        if finding.outcome == "holds":
            self._held.append(as_case(self.judge, point, finding))
            if self.goal.statement.func in _INEQUALITIES and (margin := _margin(finding)) < self._tightest[0]:
                self._tightest = margin, point
        return finding

    def _probe(self, judge: Judge, point: Point, seconds: float = _SECONDS_A_POINT) -> Finding:
        finding = Finding("unknown", reason="its evaluation takes too long")
        with Budget(cpu=seconds):
            finding = judge.at(point)
        if finding.outcome == "fails":
            self.failure, self.judge = (point, finding), judge
        return finding

    def _descend(self) -> None:
        """Walk downhill from the point where an inequality came closest to failing."""
        margin, point = self._tightest
        reals = [symbol for symbol in self._parameters if point and symbol not in self.sampler.integers]
        step = sp.S.Half
        for _ in range(_DESCENT_STEPS):
            start = point
            for symbol, sign in itertools.product(reals, (1, -1)):
                moved = {**point, symbol: point[symbol] + sign * step}
                if not self.failure and self.judge.contains(moved):
                    finding = self._probe(self.judge, moved)
                    if finding.outcome == "holds" and _margin(finding) < margin:
                        margin, point = _margin(finding), moved
            step = step / 2 if point is start else step

    def _failures_far_out(self) -> Iterator[Point]:
        """Raise each index for as long as the sides are quick to evaluate."""
        constants = [abs(number) for number in self.goal.statement.atoms(sp.Integer)]
        for symbol, sign in itertools.product(self.sampler.integers, (1, -1)):
            for value in sorted(
                {*_HUGE_INTEGERS, *(number for number in constants if number > _LARGE_INTEGERS[-1])}
            ):
                point = self.sampler.draw({symbol: sp.Integer(sign * value)})
                if point is None or self._probe(self.judge, point, _SECONDS_A_HUGE_POINT).outcome != "holds":
                    break
            if self.failure:
                yield self.failure[0]
                return

    def _bisect(self, symbol: sp.Symbol) -> None:
        """Most failures far out persist from some index on."""
        assert self.failure
        passing = sp.S.Zero
        while abs(self.failure[0][symbol] - passing) > 1:
            middle = (self.failure[0][symbol] + passing) // 2
            if not self._moved_to({**self.failure[0], symbol: middle}):
                passing = middle

    def _moved_to(self, point: Point | None) -> bool:
        assert self.failure
        if point is not None and self.judge.contains(point):
            with Budget(cpu=_SECONDS_A_POINT):
                finding = self.judge.at(point)
                if finding.outcome == "fails" and _strength(finding) >= _strength(self.failure[1]):
                    self.failure = point, finding
                    return True
        return False

    def _simpler(self, symbol: sp.Symbol) -> list[sp.Expr]:
        assert self.failure
        value = self.failure[0][symbol]
        if not value.is_Rational:
            return [*SIMPLE_REALS, sp.I, 1 + sp.I, -1 + sp.I]
        return [*SIMPLE_REALS, *(value.limit_denominator(10**places) for places in range(0, 40, 2))]

    def _suspected(self, suspects: Sequence[Point]) -> Iterator[Point | None]:
        """Where a failed proof pointed, and where z3 thinks that the statement fails."""
        draw = self.sampler.draw
        yield from (draw(suspect) for suspect in suspects[:_POINTS_OF_A_KIND])
        with suppress(NoSuchPoint):
            if model := find_point(self.goal.domain, [sp.Not(self.goal.statement, evaluate=False)]):
                yield draw(model)
        for suspect, step in itertools.product(suspects[:_POINTS_OF_A_KIND], (0, 1, -1, 2)):
            yield draw({symbol: value + step * value.is_Integer for symbol, value in suspect.items()})

    def _small(self) -> Iterator[Point | None]:
        corners = list(itertools.islice(self.sampler.integer_points(), _POINTS_OF_A_KIND))
        yield from (self.sampler.draw(integers) for integers in corners)
        for integers in itertools.islice(itertools.cycle(corners[:12]), _POINTS_OF_A_KIND // 2):
            yield self.sampler.draw(integers, simple=True)

    def _generic(self) -> Iterator[Point | None]:
        return (self.sampler.draw() for _ in range(_POINTS_OF_A_KIND // 2))

    def _edges(self) -> Iterator[Point | None]:
        """On and beside the ends of the domain, and the kinks of the statement."""
        kinks = _kinks(self.goal.statement)
        for nearness, symbol in itertools.product((100, 10**9), self._parameters):
            base = self.sampler.draw() or {}
            for edge in self.sampler.edges(symbol, base, kinks)[:12]:
                if symbol in self.sampler.integers:
                    values = [sp.floor(edge) + step for step in (0, 1, -1)]
                else:
                    values = [edge + sp.Rational(side, nearness) for side in (0, 1, -1)]
                for value in values:
                    moved = {**base, symbol: value}
                    yield moved if base and self.judge.contains(moved) else None

    def _landmarks(self) -> list[sp.Rational]:
        """The statement's own constants, the unusual ones last. Huge ones would only stall the evaluator."""
        constants = {abs(number) for number in self.goal.statement.atoms(sp.Rational)} - {0, 1, 2, sp.S.Half}
        return sorted(
            (number for number in constants if number <= _LARGE_INTEGERS[-1]),
            key=lambda number: (_size([number]), number),
        )

    def _far(self) -> Iterator[Point | None]:
        """Large indices, extreme reals, and values beside the statement's own constants."""
        beside = [constant + step for constant in self._landmarks()[-12:] for step in (0, 1, -1)]
        for large, extreme in zip(_LARGE_INTEGERS, _EXTREME_REALS, strict=True):
            for symbol, sign in itertools.product(self._parameters, (1, -1)):
                yield self.sampler.draw(
                    {symbol: sign * sp.S(large if symbol in self.sampler.integers else extreme)}
                )
            if large < 100:
                yield self.sampler.draw(
                    {each: sp.S(large + rank) for rank, each in enumerate(self.sampler.integers)}
                )
            share, beside = beside[:6], beside[6:]
            for value, symbol in itertools.product(share, self._parameters):
                yield self.sampler.draw({symbol: value})

    def _scan(self) -> Iterator[Point | None]:
        """Every value of each index for a good way, against failures that nothing else hints at."""
        ranges = [
            [{symbol: value} for value in self.sampler.integer_values(symbol)]
            for symbol in self.sampler.integers
        ]
        return map(self.sampler.draw, itertools.islice(_in_turns(ranges), _LARGEST_SCAN))


def _in_turns(sources: Iterable[Iterable[Point | None]]) -> Iterator[Point]:
    return (point for row in itertools.zip_longest(*sources) for point in row if point is not None)


def _margin(finding: Finding) -> arb:
    """The gap between the sides, as a share of their size."""
    with working_bits(bits_for(DIGITS)):
        left, right = to_ball(finding.left), to_ball(finding.right)
        return (abs(left - right) / (1 + abs(left) + abs(right))).mid()


def _size(values: Iterable[sp.Expr]) -> Any:
    return sum(abs(value.p) + 2 * (value.q - 1) if value.is_Rational else 10**100 for value in values)


def _strength(finding: Finding) -> tuple[bool, bool]:
    """Proved values make a better counterexample than estimates, and finite ones than a divergence."""
    return finding.certain, finding.left is not DIVERGES and finding.right is not DIVERGES


def _kinks(statement: Any) -> list[sp.Expr]:
    """Formulas at whose zeros the statement changes its nature."""
    kinks = [part.args[0] for part in statement.atoms(sp.Abs, sp.sign, sp.log)]
    kinks += [power.base for power in statement.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)]
    pairs = statement.atoms(Relational, sp.Min, sp.Max, sp.KroneckerDelta, sp.binomial)
    kinks += [part.args[0] - part.args[1] for part in pairs]
    return [kink for kink in kinks if not kink.has(sp.Sum, sp.Integral, sp.Product)]
