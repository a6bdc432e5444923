"""Tables for programs: CSV and Parquet, with every column at full precision."""

import io

import pandas as pd

# A spreadsheet runs a cell that starts with = + - or @, also after the separator of another locale.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"
_INNER_FORMULA = r"([;\t\r\n])( *(?:[=@]|[-+][^\s\d]|[-+][\d.]+[-+*/(&|]))"
_HARMLESS = r"[-+]?[\d.,]*(?:[eE][-+]?\d+)?"


def to_csv(frame: pd.DataFrame) -> bytes:
    """Return a CSV that Excel opens as UTF-8, with an apostrophe before any text that it would run."""
    safe = pd.DataFrame(
        {name: column if column.dtype.kind in "fiub" else _defused(column) for name, column in frame.items()}
    )
    header = _defused(pd.Series(frame.columns)).tolist()
    return safe.to_csv(index=False, header=header, lineterminator="\r\n").encode("utf-8-sig", "replace")


def to_parquet(frame: pd.DataFrame) -> bytes:
    """Return a Parquet file, whose text is exactly the user's."""
    file = io.BytesIO()
    frame.to_parquet(file, index=False)
    return file.getvalue()


def _defused(column: "pd.Series[str]") -> "pd.Series[str]":
    text = column.astype("str")
    if not text.str.contains(r"[=+\-@＝＋－＠\t\r]").any():
        return text
    runs = text.str.match(_FORMULA) & ~text.str.fullmatch(_HARMLESS)
    text = text.str.replace(_INNER_FORMULA, r"\1'\2", regex=True)
    return text.mask(runs, "'" + text)
