"""The identities on which the prover is tested: the reference list, and classical ones."""

import json
import re
from pathlib import Path

from prioq_sym import Claim

HERE = Path(__file__).parent


def _spelt_out(domain):
    def naturals(found):
        return ", ".join(f"{name} integer, {name} >= 0" for name in found[1].split(", "))

    return re.sub(r"N\(([^)]*)\)", naturals, domain)


def goal_of(claim, domain="", given=""):
    equations = [equation.strip() for equation in given.split(";") if equation.strip()]
    return Claim("test/identity", claim, _spelt_out(domain), given=equations).goal


def _rows(name):
    lines = (HERE / "proof" / name).read_text().splitlines()
    rows = ([cell.strip() for cell in line.split("|")] for line in lines if line and line[0] != "#")
    return {name: cells for name, *cells in rows}


_REFERENCE = json.loads((HERE / "reference" / "identities.json").read_text())
REFERENCE = {row["name"]: (row["claim"], row["assume"]) for row in _REFERENCE if row["true"]}
CLASSICS, HARDER = _rows("search/classics.txt"), _rows("search/harder.txt")
TRUE = REFERENCE | CLASSICS | HARDER
FALSE = {row["name"]: (row["claim"], row["assume"]) for row in _REFERENCE if not row["true"]}
FALSE |= _rows("kernel/traps.txt")
