"""An estimate is never given in silence, and `certify` gives none."""

import inspect
import json
import warnings
from pathlib import Path

import pytest
import sympy as sp
from IPython.core.formatters import DisplayFormatter
from openpyxl import load_workbook
from toy_queue import Toy

import prioq_sym
from prioq_sym import EstimateWarning, InputError, PrecisionError, audit, evaluate, load_model, plot, table
from prioq_sym.lecture import equation
from prioq_sym.models.registry import MODELS
from prioq_sym.tables.writers.formats import FORMATS

pytestmark = pytest.mark.filterwarnings("error::prioq_sym.errors.EstimateWarning")

SUFFIXES = {"text": "txt", "markdown": "md", "latex": "tex"}
x = sp.Symbol("x")


@pytest.fixture(autouse=True)
def with_the_toy_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(MODELS, "toy", "Toy")
    monkeypatch.setattr(prioq_sym, "Toy", Toy, raising=False)
    Path("toy.toml").write_text('model = "toy"\nrate = 1\n')
    Path("theirs.csv").write_text("n,value\n0,0.3333\n3,0.1667\n")


def estimate():
    return Toy(1).tail(n=3, digits=5, route="guess")


@pytest.mark.parametrize(
    "ask, subject",
    [
        (lambda **more: Toy(1).tail(n=3, **more), "this value is an estimate"),
        (lambda **more: Toy(1).tail(n=range(5), **more), "3 values are estimates"),
        (lambda **more: Toy(1).evaluate("tail", n=3, **more), "this value is an estimate"),
        (lambda **more: load_model("toy.toml").tail(n=3, **more), "this value is an estimate"),
        (lambda **more: table(Toy, "tail", rate="1:3", n="0:4", **more), "9 of the 15 values are estimates"),
        (lambda **more: table(Toy, "tail", rate="1:3", n=3, workers=2, **more), "3 of the 3 values"),
        (lambda **more: plot(Toy(1), "tail", n="0:2", **more), "1 of the 3 values is an estimate"),
        (lambda **more: audit("theirs.csv", Toy(1), "tail", **more), "1 of the 2 true values"),
    ],
)
def test_one_warning_at_the_callers_line_unless_a_route_was_chosen_or_a_proof_demanded(ask, subject):
    with pytest.warns(EstimateWarning, match=f"{subject}.*'guess'.*certify=True") as caught:
        ask()
    assert [warning.filename for warning in caught] == [__file__]
    ask(route="guess")
    ask(certify=True)
    with pytest.raises(InputError, match="certify must be True or False"):
        ask(certify="no")


def test_certify_gives_a_bound_or_nothing():
    assert [value.error for value in Toy(1).tail(n=range(5), certify=True)] == ["bound"] * 5
    for arguments in ({"n": 5}, {"n": [0, 5]}, {"n": 3, "route": "guess"}):
        with pytest.raises(PrecisionError, match="cannot be certified"):
            Toy(1).tail(**arguments, certify=True)
    with pytest.warns(EstimateWarning):  # the demand has ended with its call
        Toy(1).tail(n=3)


def test_what_is_computed_from_an_estimate_is_one():
    with pytest.warns(EstimateWarning):
        assert evaluate(2 * x, {x: estimate()}, digits=3).error == "estimate"
    with pytest.raises(PrecisionError):
        evaluate(2 * x, {x: estimate()}, digits=3, certify=True)


def test_whatever_takes_digits_takes_certify():
    for name in set(prioq_sym.__all__) - {"Claim", "Derivation"}:  # their digits are those of a check
        value = getattr(prioq_sym, name)
        methods = [member for key, member in inspect.getmembers(value, inspect.isfunction) if key[0] != "_"]
        for function in [value] if inspect.isfunction(value) else methods:
            parameters = inspect.signature(function).parameters
            assert "certify" in parameters or "digits" not in parameters, function


def test_a_certified_sweep_keeps_what_it_proved_and_then_raises():
    with pytest.raises(PrecisionError, match="2 of 7 cells have no proved value"):
        table(Toy(1), "tail", n="0:6", certify=True, output="out.json")
    rows = json.loads(Path("out.json").read_text())["rows"]
    assert [row["error"] for row in rows] == ["bound"] * 5 + ["unreached"] * 2
    with pytest.raises(PrecisionError):
        plot(Toy(1), "tail", n="0:6", certify=True, output="out.png")
    assert not Path("out.png").exists()


def test_a_certified_sweep_does_not_resume_from_estimates(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("prioq_sym.tables.table.Table.save", interrupt)
        table(Toy(1), "tail", n="0:4", output="out.csv")
    with pytest.warns(UserWarning, match="starting afresh"):
        made = table(Toy(1), "tail", n="0:4", output="out.csv", certify=True)
    assert (made.resumed, {row["error"] for row in made}) == (0, {"bound"})


def test_an_audit_marks_a_verdict_that_rests_on_an_estimate():
    Path("theirs.csv").write_text("n,value\n0,0.3333\n3,0.1667\n7,0.1000\n")
    with pytest.warns(EstimateWarning):
        found = audit("theirs.csv", Toy(1), "tail")
    assert found.ok and [row["error"] for row in found.as_dict()["rows"]] == ["bound", "estimate", "estimate"]
    assert ["(estimate)" in line for line in list(found.lines())[1:4]] == [False, True, True]
    certified = audit("theirs.csv", Toy(1), "tail", certify=True)
    assert [row.verdict for row in certified.rows] == ["rounded", "rounded", "unsettled"]


@pytest.mark.parametrize(
    "words",
    [
        "eval toy tail rate=1 n={}",
        "eval toy.toml tail n={} --json",
        "table toy tail rate=1 n=0:{}",
        "plot toy.toml tail n=0:{} -o out.svg",
        "audit {}.csv toy.toml tail",
    ],
)
def test_a_command_says_one_line_on_standard_error(prioq, words):
    for n, text in ((1, "0.25"), (3, "0.1667"), (7, "0.1")):
        Path(f"{n}.csv").write_text(f"n,value\n{n},{text}\n")
    assert prioq(*words.format(1).split()).err == ""
    run = prioq(*words.format(3).split())
    (line,) = run.err.splitlines()
    assert (
        run.status == 0 and line.startswith("prioq: warning:") and "estimate" in line and "--certify" in line
    )
    run = prioq(*words.format(3).split(), "--certify")
    assert (run.status, run.err) == (0, "") and "estimate" not in run.out
    assert prioq(*words.format(7).split(), "--certify").status == 3


def test_the_command_prints_bare_digits_and_tells_of_a_chosen_route_too(prioq):
    run = prioq("eval", "toy", "tail", "rate=1", "n=3", "route=guess", "--digits", 5)
    assert (run.out, len(run.err.splitlines())) == ("0.16667\n", 1)


def test_a_notebook_marks_estimates_and_str_does_not():
    def shown(value):
        return DisplayFormatter().format(value)[0]

    bound = Toy(1).tail(n=0, digits=5)
    assert shown([bound, estimate()]) == {"text/plain": "[0.33333, 0.16667 (estimate)]"}
    assert (str(estimate()), repr(estimate())) == ("0.16667", "0.16667")
    assert ["estimate" in text for text in shown(equation("x", estimate())).values()] == [True, True]
    assert not any("estimate" in text for text in shown(equation("x", bound)).values())
    rows = table(Toy(1), "tail", n="2:4", route="guess")
    assert [text.count("estimate") for text in shown(rows).values()] == [3, 3]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("counts", [range(2, 6), range(4)], ids=["all", "some"])
def test_every_format_marks_the_row_of_an_estimate_and_reads_back(format, counts):
    path = Path(f"out.{SUFFIXES.get(format, format)}")
    table(Toy(1), "tail", n=counts, route="guess", digits=12, output=path)
    if format == "xlsx":
        lines = [str(row) for row in load_workbook(path)["table"].values]
    else:
        lines = path.read_text().splitlines()
    for n in counts:
        (line,) = (line for line in lines if f"{1 / (n + 3):.12f}" in line)
        assert ("estimate" in line) == (n >= 2)
    found = audit(path)
    assert (found.counts, found.notes) == ({"rounded": 4}, [])


def test_a_plot_marks_the_estimates():
    def drawn(**settings):
        with warnings.catch_warnings(action="ignore", category=EstimateWarning):
            axes = plot(Toy, "tail", **settings).axes[0]
        return [text.get_text() for text in axes.texts], axes.collections

    notes, marks = drawn(rate=1, n="0:1")
    assert not notes and not marks
    (note,), marks = drawn(rate=1, n="2:5")
    assert "all values are estimates" in note and not marks
    (note,), (crosses,) = drawn(rate="6,12", n="3,0,1")
    assert "2 of 6" in note and crosses.get_offsets().tolist() == [[3, 1], [3, 2]]
    _, marks = drawn(rate="6,12", n="0:2", contour=True, along="n")
    assert marks[-1].get_offsets().tolist() == [[2, 6], [2, 12]]
