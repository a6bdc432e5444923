"""Headers of several rows, repeated headers and none: a table survives each, or the reader asks."""

import json

import pytest
from files import ROOT, said
from hypothesis import given, settings
from hypothesis import strategies as st
from tables_as_saved import as_csv, as_ods, as_xlsx, read

from phical import InputError, calibrate
from phical.ingest import Field, ReadOptions, describe, read_grid, validate

CASES = ROOT / "tests" / "cases"
VALUES = st.lists(st.tuples(*[st.integers(100, 10**6).map(lambda n: n / 8)] * 4), min_size=1, max_size=4)
NAMES, UNITS = ["id", "test", "calc", "test", "calc"], [None, "kN", "kN", "kip", "kip"]
RULES, KINDS = [None, "Rule one", None, "Rule two", None], [None, "Strength", None, "Strength", None]
ACROSS = [(0, 1, 0, 2), (0, 3, 0, 4)]
# Each layout's rows, their merged ranges, and the names of columns D and E.
LAYOUTS = {
    "by letter": ([NAMES], [], ("column_D", "column_E")),
    "two rows": ([RULES, NAMES], ACROSS, ("Rule two test", "Rule two calc")),
    "a tall id": (
        [["id", *RULES[1:]], [None, *NAMES[1:]]],
        [*ACROSS, (0, 0, 1, 0)],
        ("Rule two test", "Rule two calc"),
    ),
    "three rows": (
        [RULES, KINDS, NAMES],
        [*ACROSS, (1, 1, 1, 2), (1, 3, 1, 4)],
        ("Rule two test", "Rule two Strength calc"),
    ),
    "upper names": (
        [["No.", "Peak", "Design", "Peak load", "Design load"], ["id", "Pu", "Pn", "Vu", "Vn"]],
        [],
        ("Peak load", "Design load"),
    ),
    "none": ([], [], ("D", "E")),
}


def numbers(source, names, **settings):
    fields, options = [Field(name) for name in names], ReadOptions(**settings)
    data = validate(read_grid(source, options, names), fields, (), options)
    data.raise_faults()
    return data


@settings(max_examples=80)
@given(
    values=VALUES,
    save=st.sampled_from([as_csv, as_xlsx, as_ods]),
    layout=st.sampled_from(list(LAYOUTS)),
    extras=st.sets(st.sampled_from(["title", "merged", "units", "told", "again", "footnote", "margin"])),
)
def test_a_table_survives_every_layout(file, values, save, layout, extras):
    head, merged, names = LAYOUTS[layout]
    title = [["Synthetic tests"], []] * ("title" in extras and bool(head))
    margin, units = (
        int("margin" in extras and layout not in ("none", "by letter")),
        [UNITS] * ("units" in extras),
    )
    body = [[f"K{n}", *row] for n, row in enumerate(values)]
    again = [*head, *units] * ("again" in extras and layout == "by letter")
    rows = [
        *title,
        *head,
        *units,
        *body[:1],
        *again,
        *body[1:],
        *[["* As they were built"]] * ("footnote" in extras),
    ]
    ranges = [
        (a + len(title), b + margin, c + len(title), d + margin)
        for a, b, c, d in merged
        if "merged" in extras
    ]
    file.write_bytes(save([[None] * margin + row for row in rows], ranges))
    told = {"header": "none"} if not head else {"header_rows": len(head)} if "told" in extras else {}
    data = numbers(file, names, **told)
    assert data.frame[list(names)].to_numpy().tolist() == [list(row[2:]) for row in values]
    assert [data.unit(name) for name in names] == ["kip" if units else ""] * 2


@settings(max_examples=15)
@given(values=VALUES, cut=st.integers(0, 4), shape=st.sampled_from(["list", "lines", "held", "columns"]))
def test_records_survive_and_pool_with_a_workbook(file, values, cut, shape):
    first = [{"b": b, "more": {"a": [1]}, "a": a} for a, b, *_ in values]
    texts = {
        "list": json.dumps(first, indent=1),
        "lines": "\n".join(map(json.dumps, first)),
        "held": json.dumps({"title": "Synthetic", "tests": first}),
        "columns": json.dumps({name: [row[name] for row in first] for name in "ab"}),
    }
    file.write_text(texts[shape])
    second = [list(row[2:]) for row in values[: cut + 1]]
    (other := file.with_name("other")).write_bytes(as_xlsx([["a", "b"], *second]))
    assert (
        numbers([file, other], "ab").frame.to_numpy().tolist() == [list(row[:2]) for row in values] + second
    )


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        ("two_row_header.xlsx", {"where": "Finish == 'smooth'"}, (4, 1.050, 0.106)),
        ("same_header.csv", {"predicted": "Rule two"}, (8, 0.965, 0.097)),
        ("same_header.csv", {"predicted": "column_D"}, (8, 0.965, 0.097)),
        ("no_header.csv", {"tested": "B", "predicted": "C", "data": {"header": "none"}}, (8, 1.048, 0.092)),
        ("spaced_name.csv", {"tested": "Peak load"}, (8, 1.048, 0.092)),
        ("two_files.csv two_files_b.csv", {}, (12, 1.060, 0.083)),
    ],
)
def test_files_in_the_forms_of_public_databases(name, choices, expected):
    choices = {"tested": "test", "predicted": "calc", **choices}
    row = (
        calibrate([CASES / each for each in name.split()], report=False, **choices).table("factors").iloc[-1]
    )
    assert (row.n, round(row.p_m, 3), round(row.v_p, 3)) == expected


@pytest.mark.parametrize(
    ("text", "names", "key", "choices"),
    [
        ("id,a,b\nK0,broke,none\nK1,5,6\n", "ab", ("data", "header_rows"), ("2", "1")),
        ("K0,3,4\nK1,5,6\n", "BC", ("data", "header"), ("none", "1")),
        ("K0,3,4\nK1,5,6\n", ["column_B"], ("data", "header"), ("none", "1")),
        ("id  a\nK1  5\n", "a", ("data", "delimiter"), ("space",)),
        ("| id | a |\n| K1 | 5 |\n", "a", ("data", "delimiter"), ("|",)),
        (",One,Two\nid,a,a\nK1,5,6\n", "a", ("data", "columns", "a"), ("One a", "Two a")),
        ("id,a (kN),a (kip)\nK1,5,6\n", "a", ("data", "columns", "a"), ("a (kN)", "a (kip)")),
    ],
)
def test_what_can_be_read_two_ways_is_asked(file, text, names, key, choices):
    file.write_text(text)
    with pytest.raises(InputError) as caught:
        numbers(file, names)
    (fault,) = caught.value.faults
    assert (fault.key, fault.choices) == (key, choices) and fault.cell


def test_a_label_that_may_be_centred_is_not_trusted(file):
    file.write_text(",,One,,Two,,\nid,a,b,c,a,b,c\nK1,1,2,3,4,5,6\n")
    with pytest.raises(InputError, match='no column "Two c"'):
        numbers(file, ["Two c"])


@pytest.mark.parametrize("above", ["Series,North", "Note,see,the,text,too"])
def test_a_note_above_the_header_is_no_part_of_it(file, above):
    file.write_text(f"{above}\nx,a,x\nK1,5,6\n")
    assert numbers(file, "a").grid.header_lines == (2,)


@pytest.mark.parametrize(
    ("head", "warned"),
    [
        ("Project,Exclude,none,Lab,two\nid,shape,r,a_kn,b_kn", True),
        ("Project,Series,,Load,\nid,x,x,a_kn,b_kn", True),
        ("Series,North\n,shape,r,a_kn,b_kn", False),
        ("a_kn,,is,the,load\n,shape,r,a_kn,b_kn", False),
        (",,,(measured),(by rule)\nid,shape,r,a_kn,b_kn", False),
        ("Units:,,,N,mm\nid,shape,r,a_kn,b_kn", False),
        ("id,shape,r,a_kn,b_kn\nNo.,type,ratio,kN,kN", False),
    ],
)
def test_words_beside_a_whole_header_change_nothing(file, head, warned):
    file.write_text(f"{head}\nK1,zee,1,5,4\nK2,cee,2,7,4\n")
    result = calibrate(file, tested="a_kn", predicted="b_kn", report=False)
    assert result.table("specimens").p.tolist() == [1.25, 1.75]
    assert result.table("factors").n.tolist() == [2] and "series" not in result.table("specimens")
    assert ("is not used" in said(result, "warning")) == warned


@pytest.mark.parametrize(("own", "data"), [("", {}), ("-", {}), ("why", {"header_rows": 2})])
def test_an_upper_row_names_an_optional_column_that_has_no_other_name_or_when_told(file, own, data):
    file.write_text(f"No.,Exclude,Load,Rule\nid,{own},a,b\nK1,,5,4\nK2,,7,4\nK3,slipped,3,4\n")
    result = calibrate(file, tested="a", predicted="b", data=data, report=False)
    assert result.table("factors").p_m.tolist() == [1.5]


def test_units_above_their_columns_still_contradict_a_name(file):
    file.write_text("Units,N,N\nid,a_kn,b_kn\nK1,5,4\n")
    with pytest.raises(InputError, match='"N" contradicts'):
        numbers(file, ["a_kn", "b_kn"])


def test_a_mistyped_first_specimen_is_no_header(file):
    with pytest.raises(InputError, match='line 2, column b_mm: "12o" is not a number'):
        read(file, "id,b_mm,e_mm\nA,12o,1O\nB,5,6\n")


@pytest.mark.parametrize(
    "head",
    [
        "id,Test load,Design load\n,kN,kip\nid,a,b",
        "id,a_kN,b/kip",
        'id,"a, kN","b\n[kip]"',
        "id,a,b\n(1),(2),(3)\n,kN,kip",
    ],
)
def test_a_column_named_without_its_unit_keeps_it(file, head):
    file.write_text(f"{head}\nK1,5,6\n")
    data = numbers(file, "ab")
    assert (data.frame.to_numpy().tolist(), data.unit("a"), data.unit("b")) == ([[5, 6]], "kN", "kip")


def test_a_row_of_dashes_is_one_of_units_and_an_error_is_no_comment(file):
    assert read(file, "id,b_mm\n-,-\nA,5\n").frame.b_mm.tolist() == [5]
    with pytest.raises(InputError, match="line 3, column b_mm"):
        read(file, "id,b_mm\nA,5\n#N/A,#N/A\n")


def test_a_second_table_in_other_units_is_refused(file):
    file.write_text("id,a\n,kN\nK1,5\nid,a\n,kip\nK2,6\n")
    with pytest.raises(InputError, match='line 5, column a: "kip"'):
        numbers(file, "a")


def test_a_row_that_numbers_the_columns_draws_a_warning_that_names_the_way_on(file):
    file.write_text("id,test,calc\n1,2,3\nK1,5,4\nK2,6,4\n")
    assert "--header-rows 2" in said(
        calibrate(file, tested="test", predicted="calc", report=False), "warning"
    )
    assert numbers(file, ["test"], header_rows=2).frame.test.tolist() == [5, 6]


def test_columns_between_spaces_must_all_be_filled(file):
    text = ' id \t b_mm  e_mm \r\n"A 1"  5   -\r\n B   6.5  7\n'
    assert read(file, text, delimiter="space").frame.fillna(0).to_numpy().tolist() == [
        ["A 1", 5, 0],
        ["B", 6.5, 7],
    ]
    with pytest.raises(InputError, match="line 2: the row has 2 cells but the header has 3"):
        read(file, "id b_mm e_mm\nA       7\n", delimiter="space")


def test_a_short_list_of_words_is_text_and_a_nested_namesake_is_offered(file):
    file.write_text('[{"units": ["mm", "N"], "result": {"test": 1}}]')
    assert describe(file).tables[0].columns[0].examples == ("mm, N",)
    with pytest.raises(InputError, match=r'no column "test".*result\.test'):
        numbers(file, ["test"])


def test_records_may_stand_under_their_names(file):
    file.write_text('{"K1": {"a": 1}, "K2": {"a": 2, "b": 3}}')
    assert [(c.name, c.examples) for c in describe(file).tables[0].columns][:2] == [
        ("key", ("K1", "K2")),
        ("a", ("1", "2")),
    ]
