"""Save a table in any format, and read a small table of an id, a category and two numbers, as a study would."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter

from phical.ingest import Field, ReadOptions, read_grid, spellings, validate

FIELDS = (
    Field("id", "id", aliases=("供試体",)),
    Field("make", "text", optional=True, categories={"rolled": ("圧延",), "welded": ("溶接",)}),
    Field("b_mm", above=0, aliases=("板幅",)),
    Field("e_mm", optional=True, nullable=True),
    Field("note", "text", optional=True, nullable=True),
)


def read(path, content=None, fields=FIELDS, **settings):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    options = ReadOptions(**settings)
    data = validate(read_grid(path, options, spellings(fields)), fields, (), options)
    data.raise_faults()
    return data


def as_csv(rows, merged=(), delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def as_xlsx(rows, merged=()):
    """Return a workbook. `merged` holds the first row and column, and the last, of each range."""
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for edges in merged:
            sheet.merge_range(*edges, "")
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    return saved.getvalue()


def as_ods(rows, merged=(), edit=str):
    spans = {
        (
            top,
            left,
        ): f' t:number-rows-spanned="{bottom - top + 1}" t:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merged
    }

    def cell(place, value):
        number = "" if value is None or isinstance(value, str) else f' o:value-type="float" o:value="{value}"'
        text = "" if value is None else escape(str(value))
        return f"<t:table-cell{spans.get(place, '')}{number}><x:p>{text}</x:p></t:table-cell>"

    body = "".join(
        f"<t:table-row>{''.join(cell((i, j), value) for j, value in enumerate(row))}</t:table-row>"
        for i, row in enumerate(rows)
    )
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(
            "content.xml", edit(f'<o:document {spaces}><t:table t:name="a">{body}</t:table></o:document>')
        )
    return saved.getvalue()
