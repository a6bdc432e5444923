"""The columns that any file of evidence may have, and the rule that synthetic rows never mix with real ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from phical.arrays import BoolArray
from phical.errors import suggestion
from phical.ingest import Dataset, Field, mixtures
from phical.result import Note, Text

_NAMED = 30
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
    Field(
        "origin",
        "text",
        optional=True,
        nullable=True,
        categories=_ORIGINS,
        aliases=("データ種別",),
        default="test",
    ),
    Field("exclude", "text", optional=True, nullable=True, aliases=("除外", "除外理由", "excluded")),
)
COMMON_IF_ANY = (replace(COMMON[0], optional=True), COMMON[1], replace(COMMON[2], open=True), COMMON[3])
"""For a file of the analyst's own design, which needs no id, and whose origin may be a country."""


def check_origins(data: Dataset) -> bool:
    """Return whether the rows are synthetic. A mixture with real rows is added to the faults."""
    if "origin" not in data.frame:
        return False
    origin = data.frame["origin"]
    for value in origin.unique()[:1000]:
        if value not in _ORIGINS and (hint := suggestion(value, ("synthetic", "simulation"), 0.8)):
            data.add_faults(np.flatnonzero(origin == value), "origin", f"would count as a real test.{hint}")
    synthetic = origin.eq("synthetic").to_numpy()
    real = ~synthetic & ~data.faulty("origin")
    if synthetic.any() and real.any():
        first = [data.place(int(np.argmax(rows)), "origin") for rows in (real, synthetic)]
        data.general_faults.append(
            f"{first[0]}: this row is real, but the file also holds {synthetic.sum():,} synthetic rows (first at {first[1]}). "
            "The two cannot be mixed: delete the rows whose origin is synthetic, and keep only your own tests."
        )
    return bool(synthetic.any())


def file_notes(
    data: Dataset, used: BoolArray, fields: Sequence[Field], name: Callable[[int], str] | None = None
) -> Iterator[Note]:
    """Yield notes on those rows in use that are hidden, took a default or are simulations."""
    if (hidden := mixtures.hidden_rows(data, used)).size:
        rows = ", ".join(
            f"{data.grid.lines[row]} ({name(row)})" if name else str(data.grid.lines[row])
            for row in hidden[:_NAMED]
        ) + (", ..." if hidden.size > _NAMED else "")
        en = f"{data.grid.source}: {hidden.size:,} hidden row(s) count like the others: {rows}. To leave one out, give a reason in an exclude column."
        ja = f"{data.grid.source}: 非表示の {hidden.size:,} 行も計算に含めています: {rows}。除外するには exclude 列に理由を入力してください。"
        yield Note("warning", Text(en, ja))
    for column, (default,), blanks in mixtures.defaults(data, used, fields):
        en = f"{column} is blank in {blanks:,} of {used.sum():,} rows, which take its default: {default}."
        ja = f"{used.sum():,} 行のうち {blanks:,} 行で {column} が空欄のため、既定値 {default} とした。"
        yield Note("assumption", Text(en, ja))
    if "origin" in data.frame and (simulated := data.frame["origin"].eq("simulation").to_numpy()[used]).any():
        count = (
            f"{simulated.sum():,} of {len(simulated):,}",
            f"{len(simulated):,} 体のうち {simulated.sum():,} 体",
        )
        advice = "" if simulated.all() else " Consider grouping by origin."
        text = Text(
            f"{count[0]} rows are simulations. Simulations scatter less than tests, which flatters φ.{advice}",
            f"{count[1]}は解析結果です。解析は実験よりばらつきが小さく、φ が過大になるおそれがあります。",
        )
        yield Note("warning", text)
