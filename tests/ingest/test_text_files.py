"""Encodings, separators, and the rows that are not specimens."""

import pytest
from tables_as_saved import read

from phical import InputError
from phical.ingest import Field, delimited, grid

CLEAN = "id,make,b_mm\n007,rolled,62.5\n1-2,welded,1200\n"
EXPECTED = {"id": ["007", "1-2"], "make": ["rolled", "welded"], "b_mm": [62.5, 1200]}
JAPANESE = "供試体,make,板幅\n007,圧延,62.5\n1-2,溶接,1200\n"
SAVED = {
    **{
        name: JAPANESE.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932", "euc_jp")
    },
    "euc-jp that is nearly utf-8": ("フランジの実験\n" + CLEAN).encode("euc_jp"),
    "windows-1252": ("Träger, Maße\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "european": "id;make;b_mm\n007;rolled;62,5\n1-2;welded;1.200,0\n",
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "full width": CLEAN.replace("62.5", "６２．５"),
    "padding": CLEAN.replace(",", " ,\u3000"),
    "all quoted": '"id","make","b_mm"\n"007","rolled","62.5"\n"1-2","welded","1200"\n',
    "title and comments": "Flange tests, 1980\n# id and b_mm as measured\n\n" + CLEAN,
    "units row": CLEAN.replace("b_mm\n", "b_mm\n,,mm\n"),
    "units in the header": CLEAN.replace("b_mm", "b (mm)"),
    "empty rows and columns": ",,,,\n,id,make,,b_mm\n,007,rolled,,62.5\n,,,,\n\n,1-2,welded,,1200\n",
    "stray note": CLEAN.replace("62.5", "62.5,,check this"),
    "mean and total": CLEAN + "Mean,,631.25\nSD,,804\n合計,,1262.5\n",
    "other totals": CLEAN + "Mean (n=2),,631\nSeries A mean,,631\n平均(n=2),,631\nØ,,631\n最大値,,1200\n",
    "numbers in the preamble": "fy,235,E,200000\n#0,rolled,5\n" + CLEAN,
    "a bare unit in the header": CLEAN.replace("b_mm", "板幅 mm"),
    "footnote": CLEAN + "\nSource: the laboratory's own records\n",
    "other case": "ID,Make,B_MM\n007,Rolled,62.5\n1-2,WELDED,1200\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_saved_another_way_reads_like_the_clean_one(file, how):
    assert read(file, SAVED[how]).frame.to_dict("list") == EXPECTED


@pytest.mark.parametrize(
    ("how", "word"),
    [
        ("stray note", "check this"),
        ("mean and total", "line 4"),
        ("footnote", "Source"),
        ("numbers in the preamble", "line 2: this row of numbers is above"),
        ("windows-1252", "cp1252"),
    ],
)
def test_what_is_set_aside_or_inferred_draws_a_warning(file, how, word):
    assert word in " ".join(read(file, SAVED[how]).warnings)


@pytest.mark.parametrize("encoding", [None, "shift_jis"])
def test_cp932_keeps_the_characters_that_shift_jis_lacks(file, encoding):
    data = read(file, "id,b_mm,note\n①,1,板厚 9㎜\n".encode("cp932"), encoding=encoding)
    assert (data.frame.id[0], data.frame.note[0]) == ("①", "板厚 9㎜")


def test_an_unclear_encoding_is_refused_until_it_is_given(file):
    content = "id,b_mm\nОбразец,1\n".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2: .*encoding is unclear.*\n.*name its encoding"):
        read(file, content)
    assert read(file, encoding="cp1251").frame.id[0] == "Образец"


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(file):
    with pytest.raises(InputError, match="line 4: the text is not valid utf-8"):
        read(file, JAPANESE.encode() + b"\xe9,rolled,5\n")


def test_an_exact_header_wins(file):
    data = read(file, "D,d\n300,12\n", fields=(Field("d"), Field("D")))
    assert (data.frame.D[0], data.frame.d[0]) == (300, 12)


def test_a_study_can_map_and_scale_a_column(file):
    data = read(file, "id,Width (cm)\nA,6.25\n", columns={"b_mm": "Width (cm)"}, scale={"b_mm": 10})
    assert data.frame.b_mm[0] == 62.5


@pytest.mark.parametrize(
    ("row", "word"), [("Alles,110.3", "the mean of"), ("Alles,331", "the sum of"), ("SD,10", "a statistic")]
)
def test_a_row_that_may_be_a_statistic_is_warned_of(file, row, word):
    rows = "id,b_mm\nA,111\nB,120\nC,100\n"
    assert read(file, rows + "D,104").warnings == []
    (warning,) = read(file, rows + row).warnings
    assert "line 5" in warning and word in warning


def test_repeated_total_labels_need_a_setting(file):
    content = "id,b_mm\nA,1\nMean,2\nB,3\nMean,4\n"
    with pytest.raises(InputError, match="could be totals or specimens"):
        read(file, content)
    assert list(read(file, total_rows="skip").frame.b_mm) == [1, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            '# title\n\nid,b_mm,note\nA,1,"two\nlines"\n\nB,12o.5,\n',
            'line 7, column b_mm: "12o.5" is not a number.',
        ),
        ("id,b_mm\r\n,cm\r\nA,1\r\n", 'line 2, column b_mm: the unit "cm" contradicts the name b_mm'),
        ("id,b (in)\nA,1\n", "b_mm = 25.4 under [data.scale]"),
        ("id,b_mm\nA,1\nB,1,5\nC,2\n", "line 3: the row has 3 cells but the header has 2"),
        ("id,e_mm,b_mm\nA,1,2\nB,1\nC,1,2\n", "line 3: the row has 2 cells"),
        ('id,b_mm\nA,1\n"B,2\nC,3\n', "line 3: a quotation mark"),
        ("id,b_mm\nA,1\nB,2\nA,3\n", 'line 4, column id: "A" is a duplicate of the id on line 2'),
        ("id,make,b_mm\nA,roled,1\n", 'Did you mean "rolled"?'),
        ("id,b_mm,b_mm\nA,1,2\n", "could each be b_mm"),
        ("id,bb_mm\nA,1\n", 'there is no column "b_mm". Did you mean "bb_mm"?'),
        ("id,b_mm\nA,1\nB,-\n", 'line 3, column b_mm: "-" is not allowed: a number is required.'),
        ("A,1\nid,b_mm\nB,2\n", "line 1: this row of numbers is above the header on line 2"),
        ("id,b_mm\n", "no rows of data"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0 old", "not a readable .xlsx, .xls"),
        ("id,b_mm\n" + "x" * (grid.MAX_CELL_LENGTH + 1) + ",1\n", "longer than the limit"),
        ("id,b_mm," + ",".join(f"c{i}" for i in range(grid.MAX_COLUMNS)) + "\nA,1\n", "more than the limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_fault_names_its_file_place_and_cause(file, content, message):
    with pytest.raises(InputError) as caught:
        read(file, content)
    assert str(caught.value).startswith(str(file)) and message in str(caught.value)


def test_a_file_beyond_the_size_limit_is_not_read(file):
    with file.open("wb") as sparse:
        sparse.truncate(grid.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 2 GB"):
        read(file)


@pytest.mark.parametrize("how", SAVED)
def test_the_reader_for_large_files_agrees(file, how, monkeypatch):
    slow = read(file, SAVED[how])
    monkeypatch.setattr(delimited, "FAST_FROM_BYTES", 0)
    fast = read(file)
    assert fast.frame.to_dict("list") == EXPECTED
    assert (list(fast.grid.lines), fast.warnings) == (list(slow.grid.lines), slow.warnings)
