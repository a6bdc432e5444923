"""Write a large synthetic file for the benchmarks: `python benchmarks/synthetic.py tests|beams ROWS FILE.csv|FILE.xlsx`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from phical.cli.workspace import SHIPPED

kind, rows, path = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
rng = np.random.default_rng(0)
if kind == "beams":
    frame = pd.read_csv(SHIPPED / "data/raw/beam_tests.csv").sample(
        rows, replace=True, random_state=0, ignore_index=True
    )
    frame["mu_knm"] = (frame.mu_knm * rng.lognormal(0, 0.02, rows)).round(3)
else:
    predicted = rng.uniform(100, 900, rows).round(2)
    tested = (predicted * rng.lognormal(0.05, 0.1, rows)).round(2)
    frame = pd.DataFrame(
        {
            "specimen_id": "",
            "tested": tested,
            "predicted": predicted,
            "slenderness": rng.uniform(0.01, 2, rows).round(4),
        }
    )
frame["specimen_id"] = "SYN-" + pd.Series(rng.permutation(rows)).astype(str)
if path.suffix == ".xlsx":
    frame.to_excel(path, index=False, engine="xlsxwriter")
else:
    with path.open("wb") as file:
        file.write((",".join(frame.columns) + "\n").encode())
        csv.write_csv(
            pa.Table.from_pandas(frame), file, csv.WriteOptions(include_header=False, quoting_style="none")
        )
