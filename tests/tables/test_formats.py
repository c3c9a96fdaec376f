"""What is written, and that it can be read back."""

import csv
import json
import re
import shutil
import subprocess
import zipfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from prioq_sym import InputError, __version__, audit, table

SUFFIXES = ["txt", "csv", "tsv", "json", "md", "tex", "xlsx"]
HOSTILE = '=1+1,@SUM(A1);"-2\n\\input{x} $^&#%_~ <script>\x1b[31m [a](b) `c` λé中'

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def law(**options):
    """The M/M/1 law, with an unstable corner and a value far below the doubles."""
    return table("mm1", "pmf", **{"arrival": "1,3", "service": 3, "n": "0:2,1000", "digits": 50, **options})


def replace_in(path, old, new):
    if path.suffix != ".xlsx":
        assert path.read_text().count(old) == 1
        path.write_text(path.read_text().replace(old, new))
        return
    book = openpyxl.load_workbook(path)
    (cell,) = (cell for row in book["table"].rows for cell in row if old in str(cell.value))
    cell.value = cell.value.replace(old, new)
    book.save(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_table_audits_clean_and_one_changed_digit_is_located(prioq, suffix):
    path = Path(f"law.{suffix}")
    law(output=path, title=HOSTILE)
    clean = audit(path)
    assert (clean.counts, clean.notes) == ({"rounded": 4, "undefined": 4}, [])

    right = "0.0" + "740" * 16 + "74"  # 2/27
    replace_in(path, right, right[:33] + "8" + right[34:])
    result = prioq("audit", path, "--json")
    (fault,) = (row for row in json.loads(result.out)["rows"] if not row["ok"])
    assert result.status == 1
    assert (fault["settings"], fault["right_digits"]) == ({"arrival": "1", "n": "2"}, 30)
    if suffix not in ("json", "xlsx"):
        assert fault["printed"] in path.read_text().splitlines()[fault["row"] - 1]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "words",
    [
        "preemptive pmf n=[[0,0],[2,1]] s=1,1-1/2j arrival=2,2/3 service=2,1 servers=2 --digits 40",
        "mm1 pmf n=0:59 arrival=1 service=3 --digits 130",
        "mm1 mean arrival=1 service=3 --digits 1",
        "nonpreemptive queue-pmf level=1 n=1 busy=true,false arrival=[[1,1/2],[1,1]] service=1234,3",
        "discretionary mean level=1 arrival=[{D0:[[-1,1],[1,-3]],D1:[[0,0],[0,2]]},1/3] service=6 stages=4,4",
    ],
    ids=["complex", "long", "single", "lists", "map"],
)
def test_every_shape_of_table_is_read_back(prioq, words, suffix):
    assert prioq("table", *words.split(), "-o", f"made.{suffix}").status == 0
    found = audit(f"made.{suffix}")
    assert (set(found.counts), found.notes) == ({"rounded"}, [])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_long_list_of_values_stays_in_the_record(suffix):
    table("mm1", "pmf", arrival=1, service=3, n=list(range(1200)), digits=3, output=f"many.{suffix}")
    found = audit(f"many.{suffix}")
    assert (found.counts, found.notes) == ({"rounded": 1200}, [])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "title", [r"a & b \\ \begin{tabular}{l}", "n,value", "swept: 3", "value of arrival n"]
)
def test_a_title_is_not_taken_for_the_table(suffix, title):
    law(output=f"law.{suffix}", title=title, n="0:1")
    assert audit(f"law.{suffix}").counts == {"rounded": 2, "undefined": 2}


def test_the_record_makes_the_file_again(prioq):
    law(output="first.csv")
    record = dict(re.findall(r"# (\w+): (.*)", Path("first.csv").read_text()))
    assert (record["format"], record["product"]) == ("prioq-table 1", f"prioq_sym {__version__}")
    words = " ".join(record[key] for key in ("model", "quantity", "fixed", "swept")).split()
    prioq("table", *words, "--digits", record["digits"], "-o", "second.csv")
    assert Path("second.csv").read_bytes() == Path("first.csv").read_bytes()


def test_a_workbook_has_no_time_in_it_and_keeps_its_digits_as_text():
    law(output="law.xlsx")
    with zipfile.ZipFile("law.xlsx") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
        assert set(re.findall(rb">(\d{4})-\d\d-", archive.read("docProps/core.xml"))) == {b"1980"}
    assert openpyxl.load_workbook("law.xlsx")["table"]["C2"].value == "0." + "6" * 49 + "7"


def test_the_frame_is_exact():
    pytest.importorskip("pandas")
    frame = table("mm1", "mean", arrival="1/3,1", service=1, digits=40).to_pandas()
    assert list(frame["arrival"]) == [Fraction(1, 3), 1]
    assert list(frame["value"]) == [Decimal("0.5"), None]


def test_a_title_is_no_formula():
    for suffix in ("csv", "tsv", "xlsx"):
        law(output=f"law.{suffix}", title=HOSTILE)
    for name in ("law.csv", "law.tsv"):
        for separator in ",;\t":
            cells = [
                cell
                for row in csv.reader(Path(name).read_text().splitlines(), delimiter=separator)
                for cell in row
            ]
            assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
    cells = [cell for sheet in openpyxl.load_workbook("law.xlsx") for row in sheet.rows for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert any("@SUM(A1)" in str(cell.value) for cell in cells)


def test_a_title_is_no_markup():
    from markdown_it import MarkdownIt

    made = law(title=HOSTILE, output="law.md")
    assert "\x1b" not in str(made)
    heading = MarkdownIt().render(Path("law.md").read_text()).splitlines()[0]
    assert re.findall(r"<(\w+)", heading) == ["p", "strong"]
    assert "[a](b) `c`" in heading


@needs_tex
@pytest.mark.parametrize("inside_a_paper", [False, True])
def test_latex_compiles_and_prints_the_title_as_text(inside_a_paper):
    law(output="law.tex", title=HOSTILE, n="0:40", digits=70)
    paper = (
        r"\documentclass{article}\usepackage{booktabs}"
        r"\begin{document}\input{law}\typeout{went on}\end{document}"
    )
    Path("paper.tex").write_text(paper)
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-no-shell-escape",
        "paper" if inside_a_paper else "law",
    ]
    run = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    assert run.returncode == 0, run.stdout  # obeying \input{x} would be an error
    assert "went on" in run.stdout if inside_a_paper else "Overfull" not in run.stdout


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError("the disk is full")

    Path("law.csv").write_text("the old table")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match="full"):
        law().save("law.csv")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("law.csv", "the old table")]


def test_a_later_format_is_refused():
    law(output="law.csv")
    replace_in(Path("law.csv"), "prioq-table 1", "prioq-table 2")
    with pytest.raises(InputError, match="format '2'"):
        audit("law.csv")


def test_our_own_files_are_held_to_correct_rounding():
    for changed, verdict in (("0.66666", "cut"), ("0.667", "wrong"), ("0", "wrong"), ("", "missing")):
        law(output="law.csv", digits=5)
        replace_in(Path("law.csv"), "0.66667", changed)
        assert [(fault.settings["n"], fault.verdict) for fault in audit("law.csv").faults] == [("0", verdict)]


def test_a_lost_row_is_noticed():
    law(output="law.csv")
    Path("law.csv").write_text("\n".join(Path("law.csv").read_text().splitlines()[:-1]))
    assert "made with 8 rows, but has 7" in audit("law.csv").notes[0]


def test_our_own_file_after_a_spreadsheet_saved_it_with_semicolons():
    table("nonpreemptive", "wait-mean", level=2, arrival="1/2,1/4", service=1, servers="1:3", output="a.csv")
    rows = list(csv.reader(Path("a.csv").read_text().splitlines()))
    saved = [
        row + [""] * (5 - len(row)) if row[0][0] == "#" else [c.replace(".", ",") for c in row]
        for row in rows
    ]
    Path("b.csv").write_text("\r\n".join(map(";".join, saved)), encoding="utf-8-sig")
    assert audit("b.csv").counts == {"rounded": 3}


def test_the_command_prints_and_tells_of_cells_without_a_value(prioq):
    result = prioq("table", "mm1", "mean", "arrival=1/2,1", "service=1", "--digits", 3, "--json")
    assert [row["value"] for row in json.loads(result.out)["rows"]] == ["1.00", None]
    assert (result.status, result.err) == (0, "prioq: no value in 1 of 2 cells (1 unstable)\n")
