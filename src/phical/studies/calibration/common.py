"""The columns that any file of evidence may have, and the rule that synthetic rows never mix with real ones."""

from dataclasses import replace

import numpy as np

from phical.errors import suggestion
from phical.ingest import Dataset, Field
from phical.result import Note, Text

NOT_EXCLUDED = (
    "no",
    "n",
    "none",
    "false",
    "0",
    "0.0",
    "いいえ",
    "なし",
    "無",
    "無し",
    "falsch",
    "nein",
    "faux",
    "non",
    "falso",
    "onwaar",
    "nee",
)
_ORIGINS = {
    "test": ("tests", "experiment", "実験", "試験"),
    "simulation": ("simulated", "numerical", "FE", "FEM", "FEA", "解析", "数値解析"),
    "synthetic": ("合成", "合成データ"),
}
COMMON = (
    Field(
        "specimen_id",
        "id",
        aliases=(
            "供試体",
            "供試体名",
            "供試体番号",
            "供試体ID",
            "試験体",
            "試験体名",
            "試験体番号",
            "試験体ID",
        ),
    ),
    Field(
        "series", "text", optional=True, nullable=True, aliases=("シリーズ", "実験シリーズ", "試験シリーズ")
    ),
    Field("origin", "text", optional=True, nullable=True, categories=_ORIGINS, aliases=("データ種別",)),
    Field("exclude", "text", optional=True, nullable=True, aliases=("除外", "除外理由", "excluded")),
)
COMMON_IF_ANY = (replace(COMMON[0], optional=True), COMMON[1], replace(COMMON[2], open=True), COMMON[3])
"""For a file of the analyst's own design, which needs no id, and whose origin may be a country."""


def check_origins(data: Dataset) -> tuple[bool, list[Note]]:
    """Return whether the rows are synthetic, and any warnings. A mixture with real rows is added to the faults."""
    if "origin" not in data.frame:
        return False, []
    origin, notes = data.frame["origin"], []
    for value in origin.unique()[:1000]:
        if value not in _ORIGINS and (hint := suggestion(value, ("synthetic", "simulation"), 0.8)):
            data.add_faults(np.flatnonzero(origin == value), "origin", f"would count as a real test.{hint}")
    synthetic, simulated = (origin.eq(name).to_numpy() for name in ("synthetic", "simulation"))
    real = ~synthetic & ~data.faulty("origin")
    if synthetic.any() and real.any():
        first = [data.place(int(np.argmax(rows)), "origin") for rows in (real, synthetic)]
        data.general_faults.append(
            f"{first[0]}: this row is real, but the file also holds {synthetic.sum():,} synthetic rows (first at {first[1]}). "
            "The two cannot be mixed: delete the rows whose origin is synthetic, and keep only your own tests."
        )
    elif simulated.any():
        count = (
            f"{simulated.sum():,} of {len(simulated):,}",
            f"{len(simulated):,} 体のうち {simulated.sum():,} 体",
        )
        advice = "" if simulated.all() else " Consider grouping by origin."
        text = Text(
            f"{count[0]} rows are simulations. Simulations scatter less than tests, which flatters φ.{advice}",
            f"{count[1]}は解析結果です。解析は実験よりばらつきが小さく、φ が過大になるおそれがあります。",
        )
        notes.append(Note("warning", text))
    return bool(synthetic.any()), notes
