"""Claims and assumptions share one grammar, in which no word is dropped."""

import itertools
import random

import pytest
import sympy as sp

from prioq_sym import InputError, prove
from prioq_sym.proof.reading.assumptions import read_domain
from prioq_sym.proof.reading.source import read_source
from prioq_sym.proof.writing.formulas import shown, shown_domain

SPELLINGS = {
    "text": {},
    "latex": {"and": r"\land", "or": r"\lor", "not": r"\neg", ">": r"\gt"},
    "words in latex": {"and": r"\text{ and }", "or": r"\text{ or }", "not": r"\text{not }", ">": r"\gt"},
    "bare words in latex": {">": r"\gt"},
}


def random_condition(rng, depth):
    if depth == 0:
        return f"{rng.choice('xyz')} > 0"
    first, second = random_condition(rng, depth - 1), random_condition(rng, rng.randrange(depth))
    return rng.choice([f"{first} and {second}", f"{first} or {second}", f"not {first}", f"( {first} )"])


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_connectives_bind_as_in_python(spelling):
    rng = random.Random(5)
    for _ in range(40):
        text = random_condition(rng, 4)
        written = " ".join(spelling.get(word, word) for word in text.split())
        claim, assumed = read_source(written), read_domain(written)[0].conditions
        for signs in itertools.product((-1, 1), repeat=3):
            point = dict(zip(sp.symbols("x y z"), map(sp.Integer, signs), strict=True))
            truth = eval(text, dict(zip("xyz", signs, strict=True)))
            assert bool(claim.xreplace(point)) == truth, written
            assert all(condition.xreplace(point) for condition in assumed) == truth, written


@pytest.mark.parametrize(
    "assume, domain",
    [
        ("x < 0 or x > 1, y > 0", "x < 0 or x > 1, y > 0"),
        ("x > 0 and y > 0 implies z > 0", "Implies(x > 0 and y > 0, z > 0)"),
        ("n non negative integer", "n integer, n >= 0"),
        ("n non-zero", "n != 0"),
        ("x nonzero real", "x != 0"),
        ("n odd", "n integer, Mod(n, 2) == 1"),
        ("x, y positive", "y > 0, x > 0"),
        ("x and y are both strictly positive", "y > 0, x > 0"),
        ("x, y, and z > 0", "z > 0, x > 0, y > 0"),
        ("b a positive", "a > 0, b > 0"),
        ("n a positive integer", "n integer, n > 0"),
        ("a is a positive number", "a > 0"),
        ("n is an odd natural number", "n integer, Mod(n, 2) == 1, n >= 0"),
        ("n positive and even", "n integer, n > 0, Mod(n, 2) == 0"),
        ("x positive and integer n", "n integer, x > 0"),
        ("all n integer", "n integer"),
        ("m n integers", "m integer, n integer"),
        ("integers m, n", "m integer, n integer"),
        ("positive integers m, n, x > 0", "refused"),
        ("integers m, n >= 0", "refused"),
        ("n: integer, n integer >= 2, k >= 0 integer", "k integer, n integer, n >= 2, k >= 0"),
        ("n integer, not n even", "n integer, Not(n == floor(n) and Mod(n, 2) == 0)"),
        ("x positive or y negative", "x > 0 or y < 0"),
        ("x - y positive", "x - y > 0"),
        ("x, y in (0, 1)", "0 < y, y < 1, 0 < x, x < 1"),
        (r"m, n \in \mathbb{Z}_{\ge 0}", "m integer, n integer, n >= 0, m >= 0"),
        (r"n ∈ ℕ, k in Z^+, \mu \in \mathbb{R}^+", "k integer, n integer, n >= 0, k > 0, mu > 0"),
        (r"\lambda positive, \mu != 0", "lambda > 0, mu != 0"),
        (r"rho < 1 and \mu > 0", "rho < 1, mu > 0"),
        (r"\lambda, \mu > 0, \quad n \text{ is an integer}", "n integer, mu > 0, lambda > 0"),
        ("E, x > 0", "x > 0, E > 0"),
        ("real > 0", "real > 0"),
    ],
)
def test_every_word_of_an_assumption_counts(assume, domain):
    if domain == "refused":
        with pytest.raises(InputError, match="ambiguous"):
            read_domain(assume)
    else:
        assert shown_domain(read_domain(assume)[0]).text == domain


@pytest.mark.parametrize("read", [read_domain, read_source])
@pytest.mark.parametrize(
    "text",
    [
        "n large integer",
        "n big positive",
        "n no integer",
        "n non integer",
        "n is not positive",
        "n never negative",
        "x positive or negative",
        "n integer mod 2",
        "n almost zero",
        "n strictly integer",
        "n is a number",
        "x > 0 unless y > 0",
        "x > 0 iff y > 0",
        "not x, y > 0",
        "n > m integer",
        "n = 0, 1, 2",
        "n in {1, 2}",
        "x in Q",
        "x in R_+",
        "z complex or z > 0",
        r"\mu > 0 always",
        r"\mu > 0 \text{always}",
        r"\mu > 0 for all x",
        r"\mu > 0 \text{ if } x > 0",
        r"\mu n positive",
        r"n \notin \mathbb{Z}",
        r"lambda^{2} > 0",
        r"sin x \le 1",
    ],
)
def test_an_unknown_word_is_refused(read, text):
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize(
    "claim, read",
    [
        ("x^2 + 1 positive", "x**2 + 1 > 0"),
        ("n*(n + 1) even implies x in [0, 1)", None),
        ("x, y > 0 implies x*y > 0", "Implies(y > 0 and x > 0, x*y > 0)"),
        ("2*x = x + x, 2*y = y + y", "2*x == 2*x and 2*y == 2*y"),
        ("Piecewise((x, y > 0), (y, n odd)) > 0", None),
    ],
)
def test_a_claim_may_say_all_that_an_assumption_may(claim, read):
    statement = read_source(claim)
    assert read_source(shown(statement).text) == statement
    assert read is None or shown(statement).text == read


def test_what_follows_a_comma_in_a_claim_may_be_a_condition():
    claim = r"\sum_{k=0}^\infty r^k = \frac{1}{1-r}, \quad 0 < r < 1"
    with pytest.raises(InputError, match="among the assumptions"):
        prove(claim)
    assert prove(claim, "0 < r < 1") == "proved"


@pytest.mark.parametrize(
    "claim, assume, verdict",
    [
        ("y > 0", "x < 0 or x > 1 and y > 0", "refuted"),
        ("y > 0", "(x < 0 or x > 1) and y > 0", "proved"),
        ("Abs(n) == -n", "n non negative integer", "refuted"),
        ("Abs(n) == n", "n non negative integer", "proved"),
        ("x <= 0", "not x positive", "proved"),
    ],
)
def test_verdicts_follow_the_grammar(claim, assume, verdict):
    assert prove(claim, assume) == verdict


def test_bounds_that_may_be_shared_get_a_note():
    assert any("two conditions" in note for note in prove("x*y < 1", "0 < x, y < 1").notes)
    assert not prove("x*y < 1", "0 < x < 1, 0 < y < 1").notes
