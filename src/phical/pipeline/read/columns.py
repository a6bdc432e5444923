"""The columns that any file of evidence may have, and the rule that synthetic rows never mix with real ones."""

from dataclasses import replace

import numpy as np

from phical.arrays import BoolArray
from phical.errors import msg, suggestion
from phical.ingest import Dataset, Field

NOT_EXCLUDED = (
    *("no", "n", "none", "false", "0", "0.0", "いいえ", "なし", "無", "無し"),
    *("falsch", "nein", "faux", "non", "falso", "onwaar", "nee"),
)
_ORIGINS = {
    "test": ("tests", "experiment", "実験", "試験"),
    "simulation": ("simulated", "numerical", "FE", "FEM", "FEA", "解析", "数値解析"),
    "synthetic": ("合成", "合成データ"),
}
_IDS = tuple(noun + ending for noun in ("供試体", "試験体") for ending in ("", "名", "番号", "ID"))
_OPTIONAL = Field("", "text", optional=True, nullable=True)
COMMON = (
    Field("specimen_id", "id", aliases=_IDS),
    replace(_OPTIONAL, name="series", aliases=("シリーズ", "実験シリーズ", "試験シリーズ")),
    replace(_OPTIONAL, name="origin", categories=_ORIGINS, aliases=("データ種別",), default="test"),
    replace(_OPTIONAL, name="exclude", aliases=("除外", "除外理由", "excluded")),
)
COMMON_IF_ANY = (replace(COMMON[0], optional=True), COMMON[1], replace(COMMON[2], open=True), COMMON[3])
"""For a file of the analyst's own design, which needs no id, and whose origin may be a country."""


def check_origins(data: Dataset, used: BoolArray | bool = True) -> bool:
    """Return whether the `used` rows are synthetic. A mixture with real rows is added to the faults."""
    if "origin" not in data.frame:
        return False
    origin = data.frame["origin"]
    for value in origin.unique()[:1000]:
        if value not in _ORIGINS and (hint := suggestion(value, ("synthetic", "simulation"), 0.8)):
            cause = msg("would count as a real test.{hint}", hint=hint)
            data.add_faults(np.flatnonzero(origin == value), "origin", cause)
    synthetic = origin.eq("synthetic").to_numpy() & used
    real = used & ~synthetic & ~data.faulty("origin")
    if synthetic.any() and real.any():
        cause = msg(
            "this row is real, but the file also holds {count:,} synthetic rows (first at {place}). "
            "The two cannot be mixed: delete the rows whose origin is synthetic, and keep only your own tests.",
            count=synthetic.sum(),
            place=data.place(int(np.argmax(synthetic)), "origin"),
        )
        data.general_faults.append(data.grid.at(np.argmax(real), cause, data.found["origin"]))
    return bool(synthetic.any())
