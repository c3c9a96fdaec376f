"""The shipped tables, and files of each stored format as version 1 wrote them. Never write those again."""

import shlex
import shutil
from argparse import ArgumentParser
from fractions import Fraction
from pathlib import Path

import pytest

from prioq_sym import audit, load_model, table
from prioq_sym.cli import table_command
from prioq_sym.cli.settings import settings_with_digits
from prioq_sym.models.registry import MODELS
from prioq_sym.tables.record import request_lines
from prioq_sym.tables.request import read_request

SHIPPED = Path(__file__).parents[2] / "examples" / "tables"
VERSION_1 = Path(__file__).parent / "version-1"


@pytest.mark.parametrize("model", MODELS)
def test_a_shipped_table_is_right_to_50_digits(model):
    found = audit(SHIPPED / f"{model}.csv", workers=1)
    assert (found.model, set(found.counts), found.notes) == (model, {"rounded"}, [])
    assert {row.digits for row in found.rows if row.printed != "0"} == {50}


def test_the_shipped_commands_ask_for_the_shipped_tables():
    parser = ArgumentParser()
    table_command.add_arguments(parser)
    lines = (SHIPPED / "make.sh").read_text().replace("\\\n", "").splitlines()
    commands = [parser.parse_args(shlex.split(line)[2:]) for line in lines if line.startswith("prioq table")]
    assert {options.output for options in commands} == {path.name for path in SHIPPED.glob("*.csv")}
    for options in commands:
        request = read_request(options.model, options.quantity, settings_with_digits(options))
        record = "".join(f"# {key}: {text}\n" for key, text in request_lines(request))
        assert record in (SHIPPED / options.output).read_text()


@pytest.mark.parametrize("suffix", ["txt", "csv", "tsv", "json", "md", "tex", "xlsx"])
def test_a_table_of_version_1_opens(suffix):
    found = audit(VERSION_1 / f"table.{suffix}")
    assert (found.strict, found.counts) == (True, {"rounded": 4})


@pytest.mark.parametrize("suffix", ["json", "toml"])
def test_a_model_file_of_version_1_opens(suffix):
    assert load_model(VERSION_1 / f"model.{suffix}").wait_mean(level=2).exact == Fraction(3645, 803)


def test_an_unfinished_sweep_of_version_1_resumes():
    shutil.copy(VERSION_1 / "sweep.csv.unfinished", ".")
    made = table("mm1", "pmf", arrival="1:3", service=4, n="0:2", digits=20, output="sweep.csv")
    assert made.resumed == 6
    for row in made:
        load = Fraction(int(row["arrival"]), 4)
        assert Fraction(row["value"]) == (1 - load) * load ** int(row["n"])
