import random

import pytest
import sympy as sp

from prioq_sym import InputError, evaluate
from prioq_sym.proof.reading.assumptions import read_domain
from prioq_sym.proof.reading.latex import read_latex
from prioq_sym.proof.reading.source import read_source
from prioq_sym.proof.reading.statement import read_goal
from prioq_sym.proof.reading.text import read_text
from prioq_sym.proof.writing.formulas import shown, shown_definition, shown_domain

x, y, n, k = sp.symbols("x y n k")
lam, gamma, beta, S, N = map(sp.Symbol, ("lambda", "gamma", "beta", "S", "N"))

TEXTS = [
    ("-x^2", -(x**2)),
    ("2^-x^2", 2 ** -(x**2)),
    ("x^y^n", x ** (y**n)),
    ("x/y/n*k", x * k / (y * n)),
    ("x - y - n", x - y - n),
    ("0.1 + 1e-3 + .5", sp.Rational(601, 1000)),
    ("lambda*gamma(gamma) + beta + S + N", lam * sp.gamma(gamma) + beta + S + N),
    ("λ·x − 1", lam * x - 1),
    ("S(1)/2 + Rational(1, 3) + sp.sqrt(x)", sp.Rational(5, 6) + sp.sqrt(x)),
    ("E^x + I*pi", sp.exp(x) + sp.I * sp.pi),
    ("n!/k!", sp.factorial(n) / sp.factorial(k)),
    ("n!=k", sp.Ne(n, k)),
    ("n!==k", sp.Eq(sp.factorial(n), k)),
    ("n! = k", sp.Eq(sp.factorial(n), k)),
    ("Sum(x^k, (k, 0, n), (n, 0, oo))", sp.Sum(x**k, (k, 0, n), (n, 0, sp.oo))),
    ("hyper((x,), (), y)", sp.hyper([x], [], y)),
    ("diff(f(x), x, 2)", sp.Function("f")(x).diff(x, 2)),
    ("log(x, 2)", sp.log(x) / sp.log(2)),
    ("Piecewise((x, x > 0), (y, True))", sp.Piecewise((x, x > 0), (y, True))),
]

LATEX = [
    (r"$\frac{n(n+1)}{2}$", "n*(n+1)/2"),
    (r"\frac12 x^2 y", "x^2*y/2"),
    (r"\sum_{k=0}^{n} (-1)^k \binom{n}{k} x^k + 1", "Sum((-1)^k*binomial(n,k)*x^k, (k,0,n)) + 1"),
    (r"\sum\limits_{k\ge 1} \frac{x^k}{k!} \le e^x.", "Sum(x^k/k!, (k,1,oo)) <= exp(x)"),
    (r"\sum_{0\le k<n} {n \choose k}", "Sum(binomial(n,k), (k,0,n-1))"),
    (r"\sum_{i=1}^n\sum_{j=1}^i ij", "Sum(Sum(i*j, (j,1,i)), (i,1,n))"),
    (
        r"\sum_{k=0}^{\lfloor n/2\rfloor} F_{k+1}^2 C_k H_k",
        "Sum(fibonacci(k+1)^2*catalan(k)*harmonic(k), (k,0,floor(n/2)))",
    ),
    (
        r"\prod_{k=1}^\infty \left(1-\frac{1}{4k^2}\right) = \frac{2}{\pi}",
        "Product(1-1/(4*k^2), (k,1,oo)) = 2/pi",
    ),
    (r"(n+1)P_{n+1}(x) - P_n^2(x)", "(n+1)*legendre(n+1,x) - legendre(n,x)^2"),
    (
        r"P_n^{(\alpha,\beta)}(x) L_n(x) L_n^{(a)}(x)",
        "jacobi(n,alpha,beta,x)*laguerre(n,x)*assoc_laguerre(n,a,x)",
    ),
    (r"I_{n-1}(2x) + H_n^{(2)}", "besseli(n-1,2*x) + harmonic(n,2)"),
    (r"(1-x)^a\,{}_2F_1(a,b;c;x) + {}_{0}F_{1}(;b;x)", "(1-x)^a*hyper([a,b],[c],x) + hyper([],[b],x)"),
    (r"x\,_1F_1(a;b;-x)", "x*hyper([a],[b],-x)"),
    (r"F_1(a;b,c;d;x,y) - \Phi_1(a,b;c;x,y)", "appellf1(a,b,c,d,x,y) - humbert_phi1(a,b,c,x,y)"),
    (r"\frac{(a)_k\Gamma(b)}{x^{\underline{k}}}", "rf(a,k)*gamma(b)/ff(x,k)"),
    (r"\frac1\pi\int_0^\pi (x+\cos\theta)^n\,d\theta", "Integral((x+cos(theta))^n, (theta,0,pi))/pi"),
    (r"\int_0^1 \frac{\mathrm{d}x}{1+x^2} + 1", "Integral(1/(1+x^2), (x,0,1)) + 1"),
    (r"\int_0^\infty x^n e^{-x} dx = n!", "Integral(x^n*exp(-x), (x,0,oo)) = n!"),
    (r"\sin^2 x + \cos 2x \sin y + \ln(1+x) + \log_2 y", "sin(x)^2 + cos(2*x)*sin(y) + log(1+x) + log(y,2)"),
    (r"|x||y| \geq \left|x+y\right| - \sqrt[3]{x}", "Abs(x)*Abs(y) >= Abs(x+y) - cbrt(x)"),
    (r"\lambda_1\mu_{2}\rho \ne 0.25\cdot\max\{x,y\}", "lambda_1*mu_2*rho != Max(x,y)/4"),
    (r"\sum_{k=1}^n (a_k - a_{k-1}) = a_n - a_0", "Sum(a(k)-a(k-1), (k,1,n)) = a(n) - a(0)"),
    (r"\frac{d^2}{dx^2} x f(x)", "diff(x*f(x), x, 2)"),
    (
        r"\begin{equation} (2n-1)!! &= \delta_{n,0} \label{a} \end{equation}",
        "(2*n-1)!! = KroneckerDelta(n,0)",
    ),
    (r"sqrt(x^{2}) + \gamma\beta", "sqrt(x^2) + gamma*beta"),
]


@pytest.mark.parametrize("text, expected", TEXTS)
def test_text_means_what_it_says(text, expected):
    assert read_text(text) == expected


@pytest.mark.parametrize("latex, text", LATEX)
def test_latex_means_what_its_text_does(latex, text):
    assert read_source(latex) == read_text(text)


@pytest.mark.parametrize("text", [text for text, _ in TEXTS] + [text for _, text in LATEX])
def test_the_echo_reads_back(text):
    expr = read_text(text)
    assert read_text(shown(expr).text) == expr


@pytest.mark.parametrize(
    "text", ["x/x", "0/x", "1/x - 1/x", "1/(1/x)", "x^2/x", "0*gamma(x)", "exp(log(x))", "(1/x)^0"]
)
def test_a_pole_is_not_cancelled(text):
    with pytest.raises(InputError):
        evaluate(read_text(text), {"x": 0})


@pytest.mark.parametrize(
    "text, value",
    [
        ("binomial(-1, n)", 1),
        ("binomial(-1, -1)", 0),
        ("0^0", 1),
        ("Sum(n*Sum(Piecewise((1, k > 1), (0, True)), (k, 0, j)), (j, 0, 3))", 6),
        ("Sum(k, (k, 3, 0))", 0),
        ("hyper([-n], [-n], 1)", 2.5),
    ],
)
def test_conventions_survive_parsing(text, value):
    assert evaluate(read_text(text), {"n": 2}) == value


@pytest.mark.parametrize(
    "text, complaint",
    [
        ("x + * 2", "position 5"),
        ("(x + 1", "position 7.*expected '\\)'"),
        ("2x", "position 2.*write \\*"),
        ("binomal(n, k)", "position 1.*did you mean 'binomial'"),
        ("1 + binomial(n)", "position 5.*takes 2"),
        ("__import__('os').system('true')", "position 1"),
        ("x.__class__", "position 2"),
        ("1/(x - x)", "divides by zero"),
        ("oo - oo", "no value"),
        ("9**9**9**9", "limit"),
        ("(2*x)^(10^9)", "limit"),
        ("2^factorial(100)", "limit"),
        ("factorial(10^12)", "limit"),
        ("1e9999999", "limit"),
        ("10^3000*" * 500 + "1", "limit"),
        ("(" * 200 + "x" + ")" * 200, "nested"),
        ("-" * 5000 + "x", "nested"),
        ("x^" * 3000 + "x", "nested"),
        ("x+" * 6000 + "x", "longer"),
        (r"\frac" * 1000 + "12", "nested"),
        (r"9^{9^{9^{9}}}", "limit"),
        (r"\input{notes}", "position 1"),
        (r"1/2\pi", "ambiguous"),
        (r"x^10 \le 1", "braces"),
        (r"\sum_k k", "range"),
        (r"1 + \dots + n", "position 5"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_text_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_source(text)


@pytest.mark.parametrize(
    "assume, domain",
    [
        ("n integer, n >= 0, 0 < x < 1", "n integer, n >= 0, 0 < x, x < 1"),
        ("m, n positive integers", "m integer, n integer, n > 0, m > 0"),
        ("n is a non-negative integer and x != 1", "n integer, n >= 0, x != 1"),
        ("a, b > 0; z complex", "z complex, b > 0, a > 0"),
        ("a integer, integer n >= 2", "a integer, n integer, n >= 2"),
        ("x in (0, 1], y in [0, oo), n in Z", "n integer, 0 < x, x <= 1, 0 <= y"),
        (r"n \in \mathbb{N}, \lambda_1 \le \mu", "n integer, n >= 0, lambda_1 <= mu"),
        ("n even, 0 < x < pi", "n integer, Mod(n, 2) == 0, 0 < x, x < pi"),
        ([x > 0, "Max(x, y) < 1"], "x > 0, Max(x, y) < 1"),
    ],
)
def test_assumptions(assume, domain):
    assert shown_domain(read_domain(assume)[0]).text == domain


@pytest.mark.parametrize(
    "assume",
    ["n integr", "n positive integr", "n not integer", "n prime", "n", "x + 1", "n integer, n complex", 3],
)
def test_bad_assumptions_are_refused(assume):
    with pytest.raises(InputError):
        read_domain(assume)


def test_a_constant_becomes_a_variable_when_it_is_assumed_of():
    goal = read_goal("E + I > pi", "E > 0, I real")
    assert {symbol.name for symbol in goal.statement.free_symbols} == {"E", "I"}


def test_assumptions_of_symbols_move_into_the_domain():
    m, j = sp.symbols("m j", integer=True, nonnegative=True)
    goal = read_goal(sp.Eq(sp.Sum(j, (j, 0, m)), 0.1 * sp.Symbol("x", positive=True)), "m < 9")
    assert shown_domain(goal.domain).text == "m integer, m < 9, m >= 0, x > 0"
    assert goal.statement.rhs == x / 10


@pytest.mark.parametrize(
    "given, clauses",
    [
        ("f(n) = f(n-1) + f(n-2); f(0) = 0, f(1) = 1", ["f(n) == f(n - 2) + f(n - 1) for n >= 2"]),
        ("f(1) = 1; (n+2)*f(n+1) = x*f(n)", ["f(n + 1) == x*f(n)/(n + 2) for n >= 1"]),
        (["f(n+1) = 2*f(n) for n >= 5"], ["f(n + 1) == 2*f(n) for n >= 5"]),
        (r"f_0 = 1; f_{n+1} = \lambda f_n", ["f(n + 1) == lambda*f(n) for n >= 0"]),
        (
            "f(n,0) = 1; f(0,k) = 0; f(n,k) = f(n-1,k)",
            ["f(0, k) == 0 for k >= 1", "f(n, k) == f(n - 1, k) for n >= 1, k >= 1"],
        ),
    ],
)
def test_a_recurrence_starts_where_its_initial_values_stop(given, clauses):
    read = [shown_definition(clause).text for clause in read_goal("y > 0", "n integer", given).given]
    assert read[-len(clauses) :] == clauses


@pytest.mark.parametrize("statement", [x == y, sp.Eq(x, x), x + 1, "n(n+1) = n", None, ""])
def test_what_is_no_claim_is_refused(statement):
    with pytest.raises(InputError):
        read_goal(statement)


@pytest.mark.parametrize("reader, samples", [(read_text, TEXTS), (read_latex, LATEX), (read_domain, TEXTS)])
def test_fuzzed_text_is_read_or_refused_in_one_line(reader, samples):
    rng = random.Random(3)
    texts = [text for text, _ in samples]
    scraps = [
        *"()[]{}^_,;!|=<>+-*/.\\ 09\0\n'é",
        "**",
        "oo",
        "I",
        "True",
        " and ",
        "0",
        "99",
        "Sum(",
        r"\int",
        r"\frac",
    ]
    read = 0
    for _ in range(1500):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            cut, donor = rng.randrange(len(text) + 1), rng.choice(texts)
            start = rng.randrange(len(donor))
            scrap = rng.choice([rng.choice(scraps), donor[start : start + rng.randint(1, 12)], ""])
            text = text[:cut] + scrap + text[cut + rng.randint(0, 2) :]
        try:
            reader(text)
            read += 1
        except InputError as error:
            assert str(error).isprintable(), text
    assert read > 10
