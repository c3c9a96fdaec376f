"""LaTeX with two plausible readings gets the one that the rest of the claim forces, or is refused."""

import pytest

from prioq_sym import Derivation, InputError, prove
from prioq_sym.proof.reading.statement import read_goal

NATURAL = "n integer, n >= 0"

FORCED = [
    # A letter before a bracket
    ("$a(b+c) = ab+ac$", "", "a*(b+c) = a*b + a*c"),
    ("a(b+c) = ab+ac", "", "a*(b+c) = a*b + a*c"),
    ("a(b+c) = a(c+b)", "", "a(b+c) = a(c+b)"),
    (r"\mu(1-r) > 0", r"\mu > 0", "mu*(1-r) > 0"),
    (r"\lambda(n+1) - \lambda(n) = \lambda(1)", "", "lambda(n+1) - lambda(n) = lambda(1)"),
    (r"$p(n+1) = p(n-1)$", "p(0) > 0", "p(n+1) = p(n-1)"),
    (r"$w(a,b) = w(b,a)$", "", "w(a,b) = w(b,a)"),
    (r"p{\left(0 \right)} = {q}(1)", "", "p(0) = q(1)"),
    (r"\operatorname{p}(x+1) = \operatorname{lambda}_1(2x)", "", "p(x+1) = lambda_1(2*x)"),
    (r"a\left[b+c\right] = ab", "", "a*(b+c) = a*b"),
    (r"$h(x+1) = hx + h$", "", "h*(x+1) = h*x + h"),
    (r"$x(a)_n = n(n)! + c(2)^n c$", "", "x*rf(a,n) = n*n! + c^2*2^n"),
    (r"\pi(x+1) = e(1-x)", "", "pi*(x+1) = E*(1-x)"),
    (r"$E[x+y] = 1$", "E > 0", "E*(x+y) = 1"),
    (r"\int_0^1 dx\,(1+x) = 1", "", "Integral(1+x, (x,0,1)) = 1"),
    # With a subscript
    (r"\sum_{k=0}^n p_k(2t) = p_0(t)", NATURAL, "Sum(p(k,2*t), (k,0,n)) = p(0,t)"),
    (r"$W_q(t) = 1$", "", "W_q(t) = 1"),
    (r"\lambda_1(1-r) = \lambda_2", "", "lambda_1*(1-r) = lambda_2"),
    (r"$F_n(x) = C_n(4n+2)$", "", "F_n(x) = catalan(n)*(4*n+2)"),
    (r"$P_0(1-r) = P_0 - r P_0$", "", "P_0*(1-r) = P_0 - r*P_0"),
    (r"$L_q = 2 L_s$", "L_q > 0", "L_q = 2*L_s"),
    (r"\sum_{k=0}^n a_k > a_0", "n integer, a_k > 0", "Sum(a(k), (k,0,n)) > a(0)"),
    (r"\int_0^1 a_x\,dx = 0", "", "Integral(a(x), (x,0,1)) = 0"),
    (r"W_{max} > x", "x > 0", "W_max > x"),
    (r"S_{odd} = S_{\text{even}}", "", "S_odd = S_even"),
    # Two indices
    (r"p_{ij} = p_{j,i} + p_{00}", "i, j integers", "p(i,j) = p(j,i) + p(0,0)"),
    (r"a_{mn} = a_m a_n", "m, n integers", "a(m*n) = a(m)*a(n)"),
    (r"a_{2n} = a_{i \cdot n} + F_{mn}", NATURAL, "a(2*n) = a(i*n) + fibonacci(m*n)"),
    (r"\delta_{ij} = 0", "i, j integers", "KroneckerDelta(i,j) = 0"),
    # Superscripts
    (r"x^{(n+1)} = x \cdot 2^{(n)} e^{(x)}", "", "x^(n+1) = x*2^n*exp(x)"),
    (r"\Gamma^2(x) = \zeta^3(s)", "", "gamma(x)^2 = zeta(s)^3"),
    # Derivatives
    (r"\frac{d x^2}{dx} = x", "", "diff(x^2, x) = x"),
    (r"\frac{d^2 (x + f(x))}{dx^2} y = 0", "", "diff(x + f(x), x, 2)*y = 0"),
    (r"\frac{d x^2}{dx} = x", "d > 0", "(d*x^2)/(d*x) = x"),
    (r"\frac{\partial^2}{\partial x \partial y} xy = 1", "", "diff(x*y, x, y) = 1"),
    (r"\frac{d}{dx_1} x_1^2 = 0", "", "diff(x_1^2, x_1) = 0"),
    # How far an argument runs
    (
        r"\sin 2\pi x \cos y = \ln x \cdot y + \ln x/\ln 2",
        "",
        "sin(2*pi*x)*cos(y) = log(x)*y + log(x)/log(2)",
    ),
    (r"\sin(x)^2 y = \sin(x+1) e^x", "", "sin(x)^2*y = sin(x+1)*exp(x)"),
    # Rows and spaces
    (r"\begin{align} 2x &= x+x \\ 3y &= y^2 \end{align}", "", "2*x = 2*x and 3*y = y^2"),
    (r"\begin{align} 2x &= a^2, & 3y &= b^2. \end{align}", "", "2*x = a^2 and 3*y = b^2"),
    (r"x &= a \\ &\quad - b \\[2pt] &\quad + c \\ &= d.", "", "x = a - b + c = d"),
    (r"x^2 = y^2 \qquad 2y = 3x", "", "x^2 = y^2 and 2*y = 3*x"),
    (r"\sum_{k=0}^n \quad k \quad = \quad 2 \cdot \frac12", NATURAL, "Sum(k, (k,0,n)) = 1"),
]

AMBIGUOUS = [
    r"$p(x+1) = p(x-1)$",
    r"$p(0) = 1 - p$",
    r"$G^2(z+1) = 1$",
    r"$f^2(x) = f(x)$",
    r"f^{-1}(x) = x",
    r"$x[n] = 1$",
    r"$E[X^2] E[Y] = E[X] E[XY]$",
    r"$E(X+Y) = EX + EY$",
    r"$P(A) \le 1$",
    r"e^{-a h} = 1 - a h + o(h)",
    r"\sin x = x + O(x^3)",
    r"\sum_{k=0}^3 p_k(2t) = 1",
    r"W^{(2)} = W^{(1)} W^{(1)}",
    r"W_1^{[2]} = W_1",
    r"x^{(n+1)} = 2 x^{(n-1)}",
    r"(fg)^{(n)} = 0",
    r"\psi^{(1)}(x) > 0",
    r"\Gamma^{-1}(x) > 0",
    r"$P_n^m(x) = L_n^a(x)$",
    r"$C_n^k = 1$",
    r"\sum_{i=0}^3 a_{ij} = 1",
    r"\sum_{i=0}^3 a_{i0} = 1",
    r"\sum_{i=0}^3 a_{1i} = 1",
    r"\sum_{i=0}^3 a_{i+1\,0} = 1",
    r"\frac{dy}{dx} = 0",
    r"\frac{d^2 x^3}{dx} = 0",
    r"\frac{dx + 1}{dx} = 1",
    r"\frac{d}{dx}(x^2) \cdot x = 2x^2",
    r"\int_0^1 x\,dF(x) = 0",
    r"\sin \pi(x+1) = 0",
    r"\sin \pi/2 = 0",
    r"\cos t\, e^{-t} \le 1",
    r"\ln x \frac{y}{2} = 0",
    r"\cos(n+1)\theta = 0",
    r"\ln(1+x)^n = n\ln(1+x)",
    r"\prod_{k=1}^3 k \prod_{j=1}^3 j = 36",
    r"2\frac{1}{2} = 1",
    r"x^2 = y \quad (y > 0)",
    r"x^2 > 0 \qquad x > 0",
    r"x^2 = 1 \;\; 0 < x",
    r"x^2 = y \\ -x = z",
    r"x^2 = y \\ z",
    r"\lambda > 0\ \mu > 0",
    r"x^2 = y\ 0 < y",
    r"\{x\} = x - [x]",
    r"d(x+1) = \frac{d}{dx} x",
]


@pytest.mark.parametrize("latex, assume, text", FORCED)
def test_the_rest_of_the_claim_forces_a_reading(latex, assume, text):
    statement = read_goal(latex, assume).statement
    assert statement == read_goal(text, assume).statement


@pytest.mark.parametrize("latex", AMBIGUOUS)
def test_otherwise_the_error_shows_how_to_write_each(latex):
    with pytest.raises(InputError, match=r"ambiguous: for .+, write .+; for .+, write "):
        read_goal(latex)


@pytest.mark.parametrize("latex", [r"f(x) = \sum_{k=0}^3 f_k x^k", r"\Gamma(a,x) > 0", r"\gamma(a,x) > 0"])
def test_two_functions_cannot_share_a_name(latex):
    with pytest.raises(InputError, match="another letter"):
        read_goal(latex)


@pytest.mark.parametrize(
    "claim, assume, given, verdict",
    [
        ("a(b+c) = ab+ac", "", (), "proved"),
        ("$a(b+c) = ab+ac$", "", (), "proved"),
        (r"\frac{d x^2}{dx} = x", "x > 0", (), "refuted"),
        (r"\sum_{k=0}^n p_k(2t) = 2\sum_{k=0}^n p_k(t)", NATURAL, (), "refuted"),
        (r"p(0) \sum_{k=0}^{\infty} r^k = \frac{p(0)}{1+r}", "0 < r < 1", (), "refuted"),
        (r"p(0) \sum_{k=0}^{\infty} r^k = \frac{p(0)}{1-r}", "0 < r < 1", (), "proved"),
        (r"\begin{align} (x+1)^2 &= x^2+2x+1 \\ 2(x+1) &= 2x+2 \end{align}", "", (), "proved"),
        (r"\sum_{k=0}^1 a_k = 3", "a_0 = 1, a_1 = 2", (), "proved"),
        (r"P_n(x) = x^{n}", NATURAL, r"P_0(x) = 1; P_{n+1}(x) = x P_n(x)", "proved"),
        (r"u_n(n+1) = 2^{n}(n+1)", NATURAL, "u(0) = 1; u(n+1) = 2*u(n)", "proved"),
        (r"u_{n} = 2^n", NATURAL, r"u_0 = 1, \quad u_{n+1} = 2u_n \text{ for } n \ge 0", "proved"),
    ],
)
def test_the_verdict_is_on_what_was_meant(claim, assume, given, verdict):
    assert prove(claim, assume, given=given) == verdict


def test_the_steps_of_a_derivation_are_read_together():
    assert Derivation("mine", [r"\sum_{k=0}^1 a_k", "$a_0 + a_1$"]).check()
    assert Derivation("mine", ["$a(b+c)$", "$a(c+b)$", "$ab + ac$"]).check()


@pytest.mark.parametrize(
    "claim",
    [
        r"\max_{k} x = x",
        r"\int_0^1 x\,dx^2 = 1",
        r"\int_0^1 a d x\,dx = 1",
        r"\sqrt 12 = 2",
        r"\mathrm{Var}(X) = \mathrm{Var}(X)",
        "Sum(a_k, (k, 0, 2)) = 3*a_k",
    ],
)
def test_a_script_or_name_that_is_not_understood_is_refused(claim):
    with pytest.raises(InputError):
        read_goal(claim)


@pytest.mark.parametrize(
    "claim, note",
    [
        (r"$P_0(t) = 1$", "P_0(t) was read as a Legendre polynomial"),
        (r"$L_2 = L_1 + L_0$", "L_2 was read as a Lucas number"),
        (r"$B(1,1) = 1$", "B(1,1) was read as the beta function"),
        (r"\sum_{k=1}^2 1 + k = 2 + k", "ending at the next +"),
        (r"$(x)_1 = x$", "(x)_1 was read as a rising factorial"),
        (r"$p(0) = p(0)$", "p(0) was read as the value of a function"),
    ],
)
def test_the_verdict_says_how_a_customary_name_was_read(claim, note):
    verdict = prove(claim)
    assert verdict == "proved"
    assert any(note in sentence for sentence in verdict.notes)
