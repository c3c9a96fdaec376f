"""How long the command takes to start, against importing SymPy."""

import subprocess
import sys
from functools import partial

from benchmarks.harness import Growth, Race


def exit_status(*arguments: str) -> int:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True).returncode


def against_sympy(work: str, words: str, target: float) -> Race:
    ours = partial(exit_status, "-m", "prioq_sym", *words.split())
    return Race(work, '`python -c "import sympy"`', ours, partial(exit_status, "-c", "import sympy"), target)


RACES = [
    against_sympy("`prioq --help`", "--help", 1 / 2),
    against_sympy(
        "`prioq eval` of the README's example",
        "eval preemptive mean level=2 t=10 arrival=2,2/3 service=2,1 servers=2",
        2,
    ),
]
GROWTH: list[Growth] = []
