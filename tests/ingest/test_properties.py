"""Any table, saved in any of the usual ways, reads back equal; any bytes give a table or our own error."""

import contextlib
import csv
import io

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from tables_as_saved import read

from phical import InputError

ROWS = st.lists(
    st.tuples(
        st.builds(str.format, st.sampled_from(["{:03}", "1-{}", "A,{}", 'B;{}"']), st.integers(0, 99)),
        st.sampled_from(["rolled", "welded"]),
        st.integers(1, 10**8).map(lambda hundredths: hundredths / 100),
        st.none() | st.integers(-999, 999).map(float),
    ),
    min_size=1,
    max_size=8,
    unique_by=lambda row: row[0],
)
HEADER = ["id", "make", "b_mm", "e_mm"]
SPELLINGS = {
    "plain": lambda x: f"{x:.2f}",
    "thousands": lambda x: f"{x:,.2f}",
    "decimal comma": lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
    "padded": lambda x: f" {x:.2f} ",
    "full width": lambda x: f"{x:.2f}".translate(str.maketrans("0123456789.-", "０１２３４５６７８９．−")),
}


def assert_reads_back(data, rows):
    expected = pd.DataFrame(rows, columns=HEADER).astype({"e_mm": float})
    pd.testing.assert_frame_equal(data.frame, expected, check_exact=True)


@settings(max_examples=120)
@given(
    rows=ROWS,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp932", "euc_jp", "cp1252"]),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    spelling=st.sampled_from(list(SPELLINGS)),
    missing=st.sampled_from(["", "-", "NA"]),
    extras=st.sets(st.sampled_from(["title", "units", "empty", "mean", "japanese"])),
)
def test_text_reads_back(file, rows, encoding, delimiter, ending, spelling, missing, extras):
    western = encoding == "cp1252"
    spell = SPELLINGS["plain" if western and spelling == "full width" else spelling]
    words = {"rolled": "圧延", "welded": "溶接"} if "japanese" in extras and not western else {}
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(
        [
            *[["Träger" if western else "フランジの実験"], []] * ("title" in extras),
            HEADER,
            *[["", "", "mm", "[mm]"]] * ("units" in extras),
            *(
                [name, words.get(make, make), spell(b), missing if e is None else spell(e)]
                for name, make, b, e in rows
            ),
            *[[""] * 4] * ("empty" in extras),
            *[["Mean", "", spell(5), ""]] * ("mean" in extras),
        ]
    )
    assert_reads_back(read(file, text.getvalue().encode(encoding)), rows)


@settings(max_examples=20)
@given(rows=ROWS, method=st.sampled_from(["to_excel", "to_parquet"]))
def test_workbooks_and_parquet_read_back(file, rows, method):
    saved = io.BytesIO()
    getattr(pd.DataFrame(rows, columns=HEADER), method)(saved, index=False)
    assert_reads_back(read(file, saved.getvalue()), rows)


PIECES = [
    b"id,b_mm\n",
    b"A,1\n",
    b"Mean",
    b"mm",
    b"PAR1",
    b"PK\x03\x04",
    b"\xff\xfe",
    *(bytes([c]) for c in b',;\t"\r\n#1.-\0'),
]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=12).map(b"".join), st.booleans())
def test_only_our_own_error_escapes(file, content, with_header):
    with contextlib.suppress(InputError):
        assert (read(file, PIECES[0] * with_header + content).frame.b_mm > 0).all()
