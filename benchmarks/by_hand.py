"""The baseline for large files: what an analyst would write with pandas and pandera."""

import sys

import pandas as pd
import pandera.pandas as pa

positive = pa.Column(float, pa.Check.gt(0))
schema = pa.DataFrameSchema(
    {
        "specimen_id": pa.Column(str, unique=True),
        "tested": positive,
        "predicted": positive,
        "slenderness": positive,
    }
)
tests = schema.validate(pd.read_csv(sys.argv[1]), lazy=True)
bins = pd.cut(tests.slenderness, [float(edge) for edge in sys.argv[2].split(",")], include_lowest=True)
table = (tests.tested / tests.predicted).groupby(bins, observed=False).agg(["count", "mean", "std"])
table["phi"] = (
    (1 - 1.65 * (0.11**2 + 0.05**2 + (table["std"] / table["mean"]) ** 2) ** 0.5) * 1.15 * table["mean"]
)
print(table)
