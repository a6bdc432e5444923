"""Measure the targets and print them as a table. `--only` picks parts."""

import argparse
import importlib
import os
import platform
import sys

from benchmarks import pipeline, studies

PARTS = {
    "studies": pipeline.studies,
    "make_studies": studies.measure,
    "buckling": pipeline.buckling,
    "million": lambda: pipeline.large_file(1_000_000, turns=5, time_limit=1.5),
    "ten_million": lambda: pipeline.large_file(10_000_000, turns=2, time_limit=1, memory_limit=1),
    "scaling": pipeline.scaling,
    "workbook": pipeline.workbook,
    "workbench": lambda: importlib.import_module("benchmarks.workbench").measure(),
    "code": lambda: importlib.import_module("benchmarks.code").measure(),
    # Last, since a child process starts with its parent's peak memory on its account.
    "reliability": lambda: importlib.import_module("benchmarks.reliability").measure(),
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
chosen = parser.parse_args().only
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Work | Ratio | Target | |\n|---|---:|---|---|", flush=True)
missed = False
for measure in (measure for name, measure in PARTS.items() if name in chosen):
    for work, ratio, target, met in measure():
        print(f"| {work} | {ratio:.2f} | {target} | {'met' if met else 'MISSED'} |", flush=True)
        missed |= not met
sys.exit(missed)
