"""Run the benchmarks and print Markdown tables: python -m benchmarks [--races | --growth] [MODULE ...]"""

import argparse
import os
import platform
from functools import partial
from importlib import import_module

from benchmarks.harness import Growth, Race, measure, run_race

MODULES = ("preemptive", "nonpreemptive", "transfers", "discretionary", "startup", "tables")


def ratio_text(ratio: float) -> str:
    factor = 1 / ratio if ratio < 1 else ratio
    figure = f"{factor:.0f}" if factor >= 10 else f"{factor:.2g}"
    return f"{figure} times faster" if ratio < 1 else f"{figure} times its time"


def print_races(races: list[Race]) -> None:
    print("| Work | Rival | Ours (s) | Rival (s) | Measured | Target | |\n" + "| --- " * 7 + "|")
    for race in races:
        ours, rival = run_race(race)
        cells = [race.work, race.rival_name, f"{ours:.3g}", f"{rival:.3g}"]
        cells += [ratio_text(ours / rival), ratio_text(race.target)]
        print(
            f"| {' | '.join(cells)} | {'met' if ours / rival <= race.target else '**missed**'} |", flush=True
        )


def print_growth(studies: list[Growth]) -> None:
    print("\n| Work | Grows with | CPU time and peak memory |\n" + "| --- " * 3 + "|")
    for study in studies:
        runs = [(size, measure(partial(study.run, size))) for size in study.sizes]
        cells = "; ".join(f"{size}: {run.seconds:.2g} s, {run.peak_mebibytes:.0f} MiB" for size, run in runs)
        print(f"| {study.work} | {study.variable} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", metavar="MODULE", help=", ".join(MODULES))
    parser.add_argument("--races", action="store_true", help="only the races against rivals")
    parser.add_argument("--growth", action="store_true", help="only the growth of time and memory")
    options = parser.parse_args()
    # One thread, which BLAS must hear of before it is imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    modules = [import_module(f"benchmarks.{name}") for name in options.modules or MODULES]
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores\n")
    if not options.growth:
        print_races([race for module in modules for race in module.RACES])
    if not options.races:
        print_growth([study for module in modules for study in module.GROWTH])


if __name__ == "__main__":
    main()
