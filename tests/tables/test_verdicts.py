"""Rounded, cut or wrong, and how many digits are right."""

import json
import random
from decimal import ROUND_DOWN, ROUND_HALF_DOWN, ROUND_HALF_UP, Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from toy_queue import Toy

from prioq_sym import audit, table


def judged(printed, true, quantity="variance"):
    """The toy's variance is exact; its mean is the same number as a ball."""
    Path("one.csv").write_text(f"value\n{printed}\n")
    (finding,) = audit("one.csv", Toy, quantity, rate=1, shift=Fraction(true) - 1).rows
    return finding


@pytest.mark.parametrize(
    "printed, true, verdict, right",
    [
        ("0.667", "0.66666666", "rounded", 3),
        ("0.666", "0.66666666", "cut", 3),
        ("-0.666", "-0.66666666", "cut", 3),
        ("0.665", "0.66666666", "wrong", 2),
        ("0.668", "0.66666666", "wrong", 2),
        ("-0.667", "0.66666666", "wrong", 0),
        ("6.67", "0.66666666", "wrong", 0),
        ("0.6670", "0.66666666", "wrong", 3),  # a trailing zero is a digit
        ("1200", "1234.5", "wrong", 2),
        ("1.2e3", "1234.5", "rounded", 2),
        ("1.00", "0.9996", "rounded", 3),
        ("0.19999997", "0.2000001", "wrong", 6),
        ("0.0000", "4e-71", "rounded", 0),
        ("0.0", "-0.07", "cut", 0),
        ("0.000e+00", "4e-71", "wrong", 0),  # an underflow
        ("0.000e+00", "0", "rounded", 0),
        ("1e-99999999999", "0.5", "wrong", 0),
        ("NaN", "0.5", "wrong", 0),
        ("#DIV/0!", "0.5", "wrong", 0),
        ("0.12", "0.125", "rounded", 2),  # a tie goes either way
        ("0.13", "0.125", "rounded", 2),
        ("0.4999", "0.5", "wrong", 3),
    ],
)
def test_verdict(printed, true, verdict, right):
    finding = judged(printed, true)
    assert (finding.verdict, finding.right_digits, finding.ok) == (verdict, right, verdict != "wrong")


@pytest.mark.parametrize(
    "printed, true, verdict",
    [
        ("0.13", "0.124" + "9" * 90, "wrong"),
        ("0.12", "0.125" + "0" * 90 + "1", "cut"),
        ("0.4999", "0.4" + "9" * 90, "cut"),
        ("0.4999", "0.5" + "0" * 90 + "1", "wrong"),
        ("0.4999", "0.5", "unsettled"),
    ],
)
def test_a_number_near_a_boundary_is_judged_with_more_digits(printed, true, verdict):
    assert judged(printed, true, "mean").verdict == verdict


@pytest.mark.parametrize(
    "printed, true, verdict",
    [
        ("0.666666666667", "0.66666666666666", "rounded"),
        ("0.666666666668", "0.66666666666666", "wrong"),
        ("0.666666666666", "0.66666666666666", "unsettled"),
        ("0.13", "0.12499999999999", "unsettled"),
    ],
)
def test_at_the_limit_of_a_model_nothing_passes_unproved(printed, true, verdict):
    assert judged(printed, true, "delay").verdict == verdict


def test_verdicts_agree_with_the_decimal_module():
    chance = random.Random(6)
    rows, expected = ["shift,value"], []
    for _ in range(400):
        true = Decimal("".join(chance.choices("00459", k=8)) + "1").scaleb(
            chance.randint(-12, 0)
        ) * chance.choice([1, -1])
        unit = Decimal(1).scaleb(true.adjusted() - chance.randint(1, 7))
        printed = true.quantize(unit) + chance.randint(-1, 1) * unit
        rounded = {true.quantize(unit, ROUND_HALF_UP), true.quantize(unit, ROUND_HALF_DOWN)}
        expected.append(
            "rounded"
            if printed in rounded
            else "cut"
            if printed == true.quantize(unit, ROUND_DOWN)
            else "wrong"
        )
        rows.append(f"{true - 1},{printed}")
    Path("many.csv").write_text("\n".join(rows))
    assert [finding.verdict for finding in audit("many.csv", Toy, "variance", rate=1).rows] == expected
    assert set(expected) == {"rounded", "cut", "wrong"}


def test_in_our_own_file_a_power_of_ten_does_not_stand_for_less():
    table("mm1", "pmf", arrival="0.004", service=1, n=0, digits=3, output="ours.csv")
    Path("ours.csv").write_text(Path("ours.csv").read_text().replace("0.996", "1.00"))
    assert audit("ours.csv").counts == {"wrong": 1}


def test_fractions_are_held_to_be_exact(audit_of):
    assert [row.verdict for row in audit_of("n,value\n0,2/3\n1,2222/9999\n2,1/13").rows] == [
        "rounded",
        "rounded",
        "wrong",
    ]


def test_both_parts_of_a_complex_value_are_judged(audit_of):
    # From empty, P(0) has the transform 1 / (s + 1 - 3z), with z the smaller root of 3z² - (s + 4)z + 1.
    s = 1 + 1j
    true = 1 / (s + 1 - (s + 4 - ((s + 4) ** 2 - 12) ** 0.5) / 2)
    rows = [f"1+1j,{true:.6f}", f"1+i,({true + 3e-4j:.6f})".replace("j)", "i)")]
    right, wrong = audit_of("\n".join(["s,value", *rows]), n=0).rows
    assert (right.verdict, wrong.verdict) == ("rounded", "wrong")
    assert wrong.right_digits in (2, 3)
    assert "only their real parts" in audit_of(f"s,value\n1+1j,{true.real:.6f}", n=0).notes[0]


def test_a_number_printed_for_an_unstable_queue_is_wrong(audit_of):
    found = audit_of("arrival,value\n3,0.01\n3,inf\n3,\n1,", n=0, arrival=None)
    assert [row.verdict for row in found.rows] == ["wrong", "undefined", "undefined", "missing"]


def test_doubles_in_a_workbook():
    book = openpyxl.Workbook()
    for row in [("n", "value"), (0, 2 / 3), (1.0, 0.2222), (1, 0.2222), (2, 2 / 27 + 1e-15)]:
        book.active.append(row)
    book.active["B4"].number_format = "0.00000"  # it shows 0.22220
    book.save("theirs.xlsx")
    found = audit("theirs.xlsx", "mm1", "pmf", arrival=1, service=3)
    assert [(row.verdict, row.digits) for row in found.rows] == [
        ("rounded", 15),
        ("rounded", 4),
        ("wrong", 5),
        ("wrong", 15),
    ]


def test_the_last_digit_of_a_printed_double_is_explained(audit_of):
    (finding,) = audit_of(f"n,value\n0,{2 / 3:.17g}").rows
    assert (finding.verdict, finding.right_digits) == ("wrong", 16)
    assert "nearest" in finding.note


@pytest.mark.parametrize("value, status", [("0.667", 0), ("0.666", 0), ("0.668", 1), ("many", 2)])
def test_exit_status(prioq, value, status):
    Path("theirs.csv").write_text(f"n,value\n0,{value}")
    result = prioq("audit", "theirs.csv", "mm1", "pmf", "arrival=1", "service=3", "--json")
    assert result.status == status
    if status < 2:
        (row,) = json.loads(result.out)["rows"]
        assert (row["printed"], row["true"], row["ok"]) == (value, "0.6666666667", not status)


def test_a_true_value_out_of_reach_is_no_pass():
    Path("theirs.csv").write_text("n,value\n12,0.0667\n13,0.0625")
    found = audit("theirs.csv", Toy, "pmf", rate=1)
    assert (found.counts, found.ok) == ({"rounded": 1, "unsettled": 1}, False)
