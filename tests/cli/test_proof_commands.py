import json

import pytest

from prioq_sym import Derivation

NATURAL = "n integer, n >= 0"
PATIENT = ("--timeout", 300)
DERIVATION = """
from prioq_sym import Claim, Derivation
print("a user's own output")
SQUARE = Derivation("mine/square", ["(x+1)^2 - 1", ("x^2 + 2*x", "expand"), "x*(x+1)", "x^2 + x", "x^2"])
ERRATA = [Claim("mine/printed", "1 = 2", expected="refuted", origin="printed")]
"""


@pytest.mark.parametrize(
    "words, status, verdict",
    [
        (["Sum(k, (k,1,n)) = n*(n+1)/2", "--assume", NATURAL], 0, "proved"),
        ([r"\sum_{k=1}^n k = \frac{n(n+1)}{2}", "--assume", "n integer", "--assume", "n >= 0"], 0, "proved"),
        (["f(n) = 2^n - 1", "--assume", NATURAL, "--given", "f(0) = 0; f(n+1) = 2*f(n) + 1"], 0, "proved"),
        (["-x<=x^2+1"], 0, "proved"),
        (["1 + 1 == 3"], 1, "refuted"),
        (["zeta(3) < 5/4"], 3, "checked"),
        (["Sum(1/k^3, (k,1,10^12)) = 1/3"], 3, "undecided"),
    ],
)
def test_prove_tells_its_verdict_by_exit_status(prioq, words, status, verdict):
    run = prioq("prove", *words, "--json", *PATIENT)
    assert (run.status, json.loads(run.out)["verdict"]) == (status, verdict)


def test_prove_echoes_what_it_read_and_gives_both_values(prioq):
    words = ["prove", r"\sum_{k=0}^4 \binom{n}{k} = 2^n", "--assume", NATURAL, *PATIENT]
    document = json.loads(prioq(*words, "--json").out)
    assert document["statement"] == "Sum(binomial(n, k), (k, 0, 4)) == 2**n"
    assert (document["counterexample"], document["left"], document["right"]) == ({"n": "5"}, "31", "32")


@pytest.mark.parametrize(
    "words",
    [
        ["prove", "x + = 1"],
        ["prove", "x + 1"],
        ["prove", "9**9**9**9 > 0"],
        ["prove", "x = 1", "--assume", "x integr"],
        ["prove", "x = 1", "--timeout", "-1"],
        ["prove", "x = x", "--save", "no/such/folder.json"],
        ["check", "selen-fralx"],
        ["check", "no_such_file.py"],
        ["show", "selen-fralix/no-such-claim"],
    ],
)
def test_bad_input_gets_one_line(prioq, words):
    run = prioq(*words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)


def test_check_names_the_first_step_that_fails(prioq, tmp_path):
    (tmp_path / "mine.py").write_text(DERIVATION)
    run = prioq("check", tmp_path / "mine.py", *PATIENT)
    assert run.status == 1 and "the first step that fails is mine/square/step-2" in run.out
    rows = json.loads(prioq("check", tmp_path / "mine.py", "--json", *PATIENT).out)
    assert [row["verdict"] for row in rows] == ["proved", "refuted", "proved", "refuted", "refuted"]
    assert [row["id"] for row in rows if row["first_failure"]] == ["mine/square/step-2"]


@pytest.mark.parametrize(
    "arguments, status",
    [
        ("'1 = 2', expected='refuted'", 0),
        ("'x + x = 2*x', expected='checked'", 0),
        ("'x + x = 2*x', expected='refuted'", 1),
        ("'x = 1', cases=[{'x': 2}]", 1),
        ("'zeta(3) < 5/4'", 3),
        ("'x +'", 2),
    ],
)
def test_check_compares_the_verdict_with_the_expected_one(prioq, tmp_path, arguments, status):
    (tmp_path / "mine.py").write_text(f"from prioq_sym import Claim\nA = Claim('a', {arguments})\n")
    assert prioq("check", tmp_path / "mine.py", *PATIENT).status == status


@pytest.mark.parametrize(
    "source, complaint",
    [
        ("x = (\n", "SyntaxError"),
        ("\n1/0\n", "line 2: ZeroDivisionError"),
        ("x = 1\n", "no Claim or Derivation"),
        ("from prioq_sym import Claim\nA = [Claim('a', 'x = 1'), Claim('a', 'x = 2')]\n", "two claims"),
    ],
)
def test_a_broken_file_is_bad_input(prioq, tmp_path, source, complaint):
    (tmp_path / "mine.py").write_text(source)
    run = prioq("check", tmp_path / "mine.py")
    assert run.status == 2 and complaint in run.err


def test_a_folder_of_files_that_import_their_neighbours_is_checked(prioq, tmp_path):
    folder = tmp_path / "my_paper"
    folder.mkdir()
    (folder / "__init__.py").touch()
    (folder / "_shared.py").write_text("FALSE = '1 = 2'\n")
    for name, module in (("first", "._shared"), ("second", "_shared")):
        claim = f"Claim('{name}', FALSE, expected='refuted')"
        (folder / f"{name}.py").write_text(
            f"from prioq_sym import Claim\nfrom {module} import FALSE\nA = {claim}\n"
        )
    assert [row["id"] for row in json.loads(prioq("check", folder, "--json").out)] == ["first", "second"]


def test_a_derivation_is_true_only_if_every_step_is_proved():
    right = Derivation("mine", ["(x+1)^2 - 1", "x^2 + 2*x", "x*(x+2)"]).check(timeout=300)
    assert right and right.first_failure is None
    tried = Derivation("mine", ["x + x", "2*x"], cases=[{"x": 1}]).check()
    assert not tried and tried.verdict == "checked"
