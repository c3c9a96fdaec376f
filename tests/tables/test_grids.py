"""Which cells a request stands for."""

from fractions import Fraction

import numpy as np
import pytest
from toy_queue import Toy

from prioq_sym import NonPreemptive, Preemptive, RoundedInputWarning, UnstableError, table
from prioq_sym.tables.request import read_request
from prioq_sym.tables.words import canonical, number_text, read_settings, write_settings

BURSTY = "[{D0:[[-1/4,1/16],[1/4,-5/2]],D1:[[1/8,1/16],[1/4,2]]},1/3]"


def request_of(words):
    model, quantity, *settings = words.split()
    return read_request(model, quantity, read_settings(settings))


@pytest.mark.parametrize(
    "given, values",
    [
        ("0:1:1/4", "0 0.25 0.5 0.75 1"),
        ("0.1:0.3:0.1", "0.1 0.2 0.3"),  # in doubles the end is missed
        ("0:1:0.4", "0 0.4 0.8"),
        ("3:1:-1", "3 2 1"),
        ("2:2", "2"),
        ("0:2/3:1/3,5,1e-9", "0 1/3 2/3 5 1e-9"),
        (range(6, 0, -2), "6 4 2"),
        (np.array([0.1, 2]), "0.1 2"),
        ((Fraction(k, 3) for k in (1, 3)), "1/3 1"),
    ],
)
def test_values_of_a_sweep(given, values):
    assert [row["t"] for row in table(Toy, "pmf", rate=1, n=0, t=given)] == values.split()


@pytest.mark.parametrize(
    "words, swept",
    [
        ("preemptive mean level=2 arrival=2,2/3 service=2,1 servers=2", {}),
        ("preemptive mean level=2 t=1,2,5 arrival=2,2/3 service=2,1 servers=2:3", {"servers": 2, "t": 3}),
        ("preemptive mean level=2 arrival=2,0.1:0.9:0.1 service=2,1 servers=2", {"arrival.2": 9}),
        ("preemptive mean level=2 arrival=2,1 arrival.2=0.1,0.2 service=2:4", {"arrival.2": 2, "service": 3}),
        ("preemptive mean level=1,2 arrival=[[1,2],[3,4],[5,6]] service=20", {"level": 2, "arrival": 3}),
        ("preemptive pmf n=2,1 start=1,0 t=1 arrival=1,1 service=3", {}),
        ("preemptive pmf level=2 n=2,1 arrival=1,1 service=3", {"n": 2}),
        ("preemptive pmf n=2,1 arrival=1 service=3", {"n": 2}),
        ("preemptive pmf n=0:5,0:3 arrival=1,1 service=3", {"n.1": 6, "n.2": 4}),
        ("preemptive pmf n.2=0,4 n.1=1 start=0:2,0 t=1 arrival=1,1 service=3", {"start.1": 3, "n.2": 2}),
        ("preemptive pmf n=[[0,0],[2,1]] arrival=1,1 service=3", {"n": 2}),
        ("nonpreemptive wait-mean level=1 arrival=1,1 service=3,4", {"service": 2}),
        ("mm1 pmf n=0,1 t=1 start=0,1 arrival=1,2 service=3", {"start": 2, "arrival": 2, "n": 2}),
        (
            "transfers mean level=1 arrival=1,1,1 service=9 transfer=1,1:2 routing=[[1],[1,0]]",
            {"transfer.3": 2},
        ),
        (f"discretionary mean level=2 arrival={BURSTY} service=6,7 stages=4,4", {"service": 2}),
        ("discretionary mean level=2 arrival=1,1 service=6 stages=9,9 restart=resume,repeat", {"restart": 2}),
    ],
)
def test_a_list_is_told_from_a_sweep_and_the_record_gives_it_back(words, swept):
    request = request_of(words)
    assert {axis.key: len(axis) for axis in request.axes} == swept
    recorded = f"{write_settings(request.fixed)} {write_settings(request.swept)}"
    again = request_of(f"{request.model.name} {request.quantity} {recorded}")
    assert (again.fixed, list(again.points())) == (request.fixed, list(request.points()))


def test_each_row_holds_the_value_of_its_own_settings():
    rows = list(table(Toy, "pmf", n="0:2", t="0:70", rate="1,2", digits=25))
    assert [(row["rate"], row["t"], row["n"]) for row in rows[2:4]] == [("1", "0", "2"), ("1", "1", "0")]
    assert len(rows) == 2 * 71 * 3
    for row in rows:
        expected = Fraction(int(row["rate"]) * (int(row["t"]) + 1), int(row["n"]) + 3)
        assert abs(Fraction(row["value"]) / expected - 1) < Fraction(1, 10**24)


def test_joint_states_and_complex_values_are_the_models_own():
    queue = Preemptive(arrival=[2, "2/3"], service=[2, 1], servers=2)
    made = table(queue, "pmf", n=[range(2), range(3)], s="1,1+1/2j", digits=12)
    assert made.columns[:5] == ["s", "n.1", "n.2", "value", "imag"]
    for row in made:
        single = queue.pmf(n=[row["n.1"], row["n.2"]], s=row["s"], digits=12).as_dict()
        assert (row["value"], row["imag"]) == (single["value"], single.get("imag", "0"))


def test_cells_share_a_call_along_t_and_n():
    assert {row["route"] for row in table(Toy, "pmf", rate="1:2", t="0:4", n="0:9")} == {"batch-50"}


def test_batches_are_bounded_and_cover_the_grid_in_order():
    request = read_request(Toy, "pmf", {"rate": 1, "t": "0:2", "n": "0:249", "digits": 20_000})
    batches = [batch for _, batch in request.batches()]
    assert max(batch.size for batch in batches) < 250
    cells = [(t, n) for batch in batches for t in batch.times for n in batch.points]
    assert cells == list(request.points())


def test_an_unstable_corner_is_marked_and_the_rest_go_on():
    made = table(
        NonPreemptive(arrival=["1/2", 1], service=1), "wait-mean", level=2, **{"arrival.2": "1/4,1/2"}
    )
    stable, unstable = made
    assert Fraction(stable["value"]) == 6  # Cobham: (3/4) / (1/2 * 1/4)
    assert (unstable["value"], unstable["error"]) == ("", "unstable")
    assert "load is 1" in unstable["note"]


def test_one_failing_cell_does_not_spoil_its_batch():
    made = table(Toy, "pmf", rate="0,1", n="0:20")
    assert made.failures == {"refused": 21, "unreached": 1}
    assert [row["n"] for row in made if row["rate"] == "1" and not row["value"]] == ["13"]


def test_a_table_with_no_value_is_an_error_and_leaves_no_file(tmp_path):
    with pytest.raises(UnstableError, match="no cell could be computed"):
        table("mm1", "mean", arrival="2:3", service=1, output="none.csv")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "words, cause",
    [
        ("t=1:0", "is empty"),
        ("t=0:1:0", "must not be 0"),
        ("t=0:1:2:3", "start:stop"),
        ("t=0:x", "must be a number"),
        ("t=1,soon", "'soon'"),
        ("t=1,,2", "must be a number"),
        ("t=[]", "no values"),
        ("t=0:1e9000", "limit"),
        ("t=0:9999 start=0:9999", "limit"),
        ("t=0:999999 --digits 20000", "limit"),
        ("t=1 --digits 99999999", "at most"),
        ("tt=0:1", "did you mean 't'"),
        ("t.1=0:1", "unknown key"),
        ("t=0:1 s=1", "not both"),
        ("t=0:1 route=a,b", "cannot be swept"),
        ("t=0:1 -o out.doc", "'.doc'"),
        ("t=0:1 -o no/out.csv", "folder does not exist"),
        ("t=0:1999999 -o out.xlsx", "xlsx holds at most"),
        ("t=0:1 --format xlsx", "needs a file"),
        ("t=0:1 --workers 0", "at least 1"),
        ("t=" + "[" * 5000 + "]" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_requests_are_refused_in_one_line(prioq, tmp_path, words, cause):
    result = prioq("table", "mm1", "pmf", "n=1", "arrival=1", "service=2", *words.split())
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err
    assert list(tmp_path.iterdir()) == []


def test_a_rounded_float_is_warned_of():
    with pytest.warns(RoundedInputWarning):
        table(Toy, "pmf", rate=1, n=0, t=[1 / 3, 1])


@pytest.mark.parametrize(
    "text", ["1e-3000", "-7e4500", "1/1024", "1/1267650600228229401496703205376", "-2/3"]
)
def test_numbers_are_respelled_exactly(text):
    assert Fraction(number_text(Fraction(text))) == Fraction(text)
    assert len(canonical(text, "x")) <= len(text) + 6
