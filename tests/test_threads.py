"""Public calls are safe from threads, and neither heed nor change the settings of python-flint and mpmath."""

import inspect
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import flint
import mpmath
import pytest
import sympy as sp

import prioq_sym
from prioq_sym import MM1, Chain, InputError, NonPreemptive, Preemptive, audit, evaluate, plot, prove, table
from prioq_sym.models.registry import MODELS, model_class

pytestmark = pytest.mark.filterwarnings("ignore::prioq_sym.errors.EstimateWarning")

PATIENCE = 120
x, n = sp.symbols("x n")
DEATHS = Chain(state=(n,), rules=[((1,), 2, n < 9), ((-1,), n)])
STORED = Path(__file__).parent / "tables" / "version-1" / "table.xlsx"
QUESTIONS = [
    lambda: NonPreemptive(["1/5", "1/4", "3/10"], 1).queue_pmf(n=(5, 12, 14), digits=20),
    lambda: NonPreemptive(["1/5", "1/4", "3/10"], 1).queue_pmf(n=(1, 1, 1), digits=60),
    lambda: Preemptive([2, "2/3"], [2, 1], 2).variance(level=2, digits=20),
    lambda: DEATHS.mean(n, t=1, digits=25),
    lambda: evaluate(sp.besseli(2, x) * sp.erf(x), {x: "7/3"}, digits=70, route="mpmath"),
    lambda: evaluate(sp.Derivative(sp.gamma(x), (x, 12)), {x: 3}, digits=10),
    lambda: table("mm1", "pmf", arrival=1, service=2, n="0:2", t="1,2", digits=40, workers=1),
    lambda: f"{pickle.loads(pickle.dumps(MM1(1, 2).mean(t=1, digits=50))):.45e}",
    lambda: pickle.loads(pickle.dumps(MM1(1, 2).mean(s="1+2j", digits=50))).enclosure.imag.mid().man_exp()[0],
]
SLOW_QUESTIONS = [
    lambda: prove("exp(x) >= 1 + x + x^2/2", "x > -1"),
    lambda: audit(STORED, workers=1),
    lambda: table("mm1", "mean", arrival="1:2", service=3, t=1, digits=40, workers=2),
    lambda: plot("mm1", "pmf", arrival=1, service=2, n="0:3", t=1).axes[0].lines[0].get_ydata(),
]


def settings():
    return flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty, mpmath.mp.prec, mpmath.mp.trap_complex


@contextmanager
def odd_settings():
    def put(values):
        flint.ctx.prec, flint.ctx.cap, flint.ctx.pretty, mpmath.mp.prec, mpmath.mp.trap_complex = values

    usual, odd = settings(), (7, 2, False, 11, True)
    put(odd)
    try:
        yield
        assert settings() == odd
    finally:
        put(usual)


def answer(question):
    return str(question())


def test_threads_get_the_answers_that_one_gets_alone():
    alone = {question: answer(question) for question in [*QUESTIONS, *SLOW_QUESTIONS]}
    asked = [each for slow in SLOW_QUESTIONS for each in [slow, slow, *QUESTIONS * 6]]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with odd_settings(), ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(answer, asked, timeout=5 * PATIENCE))
    finally:
        sys.setswitchinterval(interval)
    assert answers == [alone[question] for question in asked]


def test_a_call_waits_for_the_turn_of_another_and_a_callback_may_call_again():
    inside, order = threading.Event(), []
    other = threading.Thread(target=lambda: inside.wait(PATIENCE) and order.append(MM1(1, 2).mean().exact))

    def callback(_):
        if not inside.is_set():
            inside.set()
            other.join(0.2)
            order.append("callback")
        return MM1(1, 3).mean()

    other.start()
    assert evaluate(sp.Function("f")(1), functions={"f": callback}, digits=3) == 0.5
    other.join(PATIENCE)
    assert order == ["callback", 1]


@pytest.mark.parametrize("error", [InputError, KeyboardInterrupt])
def test_a_call_that_fails_restores_the_settings_and_ends_its_turn(error):
    def callback(_):
        flint.ctx.cap, mpmath.mp.trap_complex = 99, False
        raise error

    with odd_settings(), pytest.raises(error):
        evaluate(sp.Function("f")(1), functions={"f": callback})
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: MM1(1, 2).mean()).result(PATIENCE) == 1


def test_every_method_of_a_model_or_a_chain_takes_a_turn():
    for owner in [*map(model_class, MODELS), prioq_sym.Chain, prioq_sym.Claim, prioq_sym.Derivation]:
        for name, method in inspect.getmembers(owner, inspect.isfunction):
            assert name.startswith("_") or hasattr(method, "is_public_call"), method


def test_threads_may_be_the_first_to_ask_for_a_name():
    script = """if True:
        import sys, prioq_sym
        from concurrent.futures import ThreadPoolExecutor
        sys.setswitchinterval(1e-5)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(prioq_sym.__getattr__, ["Chain", "evaluate", "MM1", "humbert_phi1"]))
    """
    subprocess.run([sys.executable, "-c", script], check=True, timeout=PATIENCE)
