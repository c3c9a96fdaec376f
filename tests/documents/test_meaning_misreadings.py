"""Manuscripts in which a careless reading would pass a false step, or blame a true one."""

import pytest

from prioq_sym.documents.meaning.answering import answers
from prioq_sym.documents.meaning.walk import steps_in
from prioq_sym.documents.source.reader import read_passages


@pytest.fixture
def last(tmp_path):
    def of(text):
        (path := tmp_path / "paper.tex").write_text(text)
        return list(answers(steps_in(read_passages(path))[-1].question, 60))[-1]

    return of


@pytest.mark.parametrize(
    "text",
    [
        r"Let $y = 2x$. \[ \left. x y \right|_{x=1} = y \]",
        r"Let $y = 2u$ and $u = x^2$. \[ \left. x y \right|_{x=1} = y \]",
        r"Let $\rho = \lambda/\mu$. \[ \frac{d}{d\lambda} (\lambda \rho) = \rho \]",
        r"Let $u = 2x$. \[ \int_0^1 u x \, dx = \frac{u}{2} \]",
        r"\[ \sum_{n=1}^\infty P(X = m-n) = \sum_{n=0}^\infty P(X = m-n+1) \]",
        r"\[ \sum_{n=1}^\infty P(X = 2n) = \sum_{n=0}^\infty P(X = 2n+1) \]",
        r"\[ \sum_{n=1}^N P(\text{exactly n arrive}) = N P(\text{exactly n arrive}) \]",
        r"\[ \sum_{n=1}^N E[\mathbf{X_n}] = N E[\mathbf{X_n}] \]",
        r"As $n \to \infty$, \[ (n+1)^2 = 1 + 2n + o(n) \]",
        r"Let $r = a/b = a c$. Now let $r = a/(2b)$. \[ 1 - r = \frac{b-a}{b} \]",
        r"\[ \binom{n}{k} = \frac{n!}{k! (k-n)!} \]",
        r"\[ 2 \binom{n}{k} = \binom{n}{k} + \binom{k}{n} \]",
        r"\[ \frac{19}{10} \approx 1 \]",
        r"\[ 2\phi = \phi + \varphi \]",
    ],
)
def test_a_false_step_is_not_settled(last, text):
    assert last(text).verdict in ("skipped", "refuted")


@pytest.mark.parametrize(
    "text",
    [
        r"Assume that \[ (a+b)^2 = a^2 + b^2 \]",
        r"It is not the case that \[ (a+b)^2 = a^2 + b^2 \]",
        r"Modulo 2 we have \[ (a+b)^2 = a^2 + b^2 \]",
        r"Neglecting small terms, \[ A = (1-a h)(1-b h) = 1 - a h - b h \]",
        r"\[ G = \frac{1}{1-x} + x^4 = 1 + x + x^2 + \dots \]",
    ],
)
def test_what_is_not_claimed_exactly_is_not_blamed(last, text):
    assert last(text).verdict == "skipped"


@pytest.mark.parametrize(
    ("text", "assumed"),
    [
        (r"Let $r = a/b$. \[ \frac{d}{da} (a r) = 2r \]", "r = a/b"),
        (r"\[ \sum_{n=1}^\infty P(X = n) = \sum_{n=0}^\infty P(X = n+1) \]", "converge"),
        (r"\[ 1 + x + x^2 + \dots = \frac{1}{1-x} \]", "was read as Sum(x**k"),
        (r"\[ \left[ x^2 \right]_0^2 = 4 \]", "was read as x"),
        (r"\[ (1+t)^2 = 1 + 2t + o(t) \]", "t tends to 0"),
        (r"\[ \max(3-1,100) + 1,000 = 1,100 \]", ""),
    ],
)
def test_a_true_step_says_how_it_was_read(last, text, assumed):
    answer = last(text)
    assert answer.verdict in ("proved", "checked")
    assert assumed in answer.assumed


def test_dots_with_a_last_term_can_be_blamed(last):
    assert last(r"\[ S = 1 + 2 + \dots + n = \frac{n(n-1)}{2} \]").verdict == "refuted"


def test_an_assumption_earlier_in_the_sentence_does_not_excuse_a_slip(last):
    assert last(r"If we expand, we get \[ (a+b)^2 = a^2 + b^2 \]").verdict == "refuted"


def test_a_bound_is_listed_once(last):
    answer = last(r"Let $0 < \rho < 1$. \[ \sum_{n=0}^\infty (1-\rho) \rho^n = 1 \]")
    assert sorted(answer.assumed.split(", ")) == ["rho < 1", "rho > 0"]


@pytest.mark.parametrize(
    ("where", "step", "verdict"),
    [
        (r"n \geq 1", "2 p_0 + 1 = 3", "skipped"),
        (r"n \geq 1", r"(1-r) \sum_{k=0}^\infty p_k = 1", "skipped"),
        (r"n \geq 1", r"(1-r) \sum_{k=1}^\infty p_k = r", "proved"),
        (r"0 \le n \le K", r"(1-r) \sum_{k=0}^\infty p_k = 1", "skipped"),
        (r"0 \le n \le K", r"(1-r) \sum_{k=0}^K p_k = 1 - r^{K+1}", "proved"),
    ],
)
def test_a_general_term_keeps_to_its_range(last, where, step, verdict):
    answer = last(rf"\[ p_n = r^n, \quad {where} \] \[ {step} \]")
    assert answer.verdict == verdict and ("(for " in answer.assumed) == (verdict == "proved")


def test_the_last_term_of_dots_must_fit_as_it_is_written(last):
    dice = r"\[ 2 \cdot \frac{1}{36} + 3 \cdot \frac{2}{36} + \cdots + %s = %s \]"
    assert last(dice % (r"12 \cdot \frac{1}{36}", r"\frac{5}{9}")).verdict == "skipped"
    assert last(dice % (r"7 \cdot \frac{6}{36}", r"\frac{28}{9}")).verdict == "proved"


def test_j_may_be_the_imaginary_unit(last):
    assert last(r"Let $z = a + bj$ and $z^* = a - bj$. \[ |z|^2 = z z^* \]").verdict != "refuted"
