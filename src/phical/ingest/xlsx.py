"""Office Open XML workbooks, Transitional or Strict (ECMA-376 part 1, §18).

The XML is read directly, in one pass. openpyxl needs two slow ones to tell an unsaved formula from a blank,
and calamine turns error cells into blanks and knows no hidden rows.
"""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring
from zipfile import ZipFile

from phical.ingest.cells import UNSAVED, column_index
from phical.ingest.labels import Merged
from phical.ingest.sheets import MAX_ROWS, Sheet, date_text, is_date_format, number_text, zeros

_DATE = -1
_TRUE = ("1", "true")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?(\d+):\$?([A-Z]{1,3})\$?(\d+)")
_column = cache(column_index)


class Xlsx:
    """A workbook's sheets, each read when it is asked for."""

    def __init__(self, archive: ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        main = next(path for kind, path in self._links("").values() if kind == "officeDocument")
        book, links = fromstring(archive.read(main)), self._links(main)
        self.paths = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            kind, path = links.get(next((v for k, v in sheet.items() if k.endswith("}id")), ""), ("", ""))
            if kind == "worksheet":
                self.paths[sheet.attrib["name"]] = path
        self.names = list(self.paths)
        self.from_1904 = any(each.get("date1904") in _TRUE for each in book.iterfind("{*}workbookPr"))
        parts = {kind: path for kind, path in links.values() if path in archive.namelist()}
        self.styles = _styles(fromstring(archive.read(parts["styles"]))) if "styles" in parts else {}
        shared = self._elements(parts["sharedStrings"], "sst") if "sharedStrings" in parts else ()
        self.strings = [_string(item) for item in shared if item.tag.endswith("}si")]
        self._number = lru_cache(1 << 16)(self._shown)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that another refers to, by its id."""
        folder, name = posixpath.split(part)
        links = fromstring(self.archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))).lstrip(
                    "/"
                ),
            )
            for link in links
        }

    def _elements(self, part: str, parent: str) -> Iterator[Element]:
        """Yield each child of the `parent` once it is whole, and forget it; last, yield what is left of the part."""
        builder = TreeBuilder()
        outer, parser, found = builder.start("outer", {}), XMLParser(target=builder), None
        with self.archive.open(part) as stream:
            while chunk := stream.read(1 << 14 if found is not None and len(found) else 1 << 16):
                parser.feed(chunk)
                found = outer.find(f".//{{*}}{parent}") if found is None else found
                if found is not None:
                    yield from found[:-1]
                    del found[:-1]
        parser.close()
        yield from () if found is None else found
        yield outer

    def sheet(self, name: str, rows: int = MAX_ROWS) -> Sheet:
        """Return a sheet, or at least its first `rows`."""
        sheet, line = Sheet(self.source), 0
        for element in self._elements(self.paths[name], "sheetData"):
            if element.tag == "outer":
                sheet.merged += _merged(element)
                break
            line = int(float(element.get("r", line + 1)))
            if line <= len(sheet.cells):
                raise IndexError(line)
            if element.get("hidden") in _TRUE or float(element.get("ht", 1)) < 1:
                sheet.hidden.append(line)
            sheet.put(line, self._row(element))
            if rows < MAX_ROWS and line >= rows:
                break
        return sheet

    def _row(self, element: Element) -> list[str]:
        value_tag, row, j = f"{element.tag.removesuffix('row')}v", list[str](), -1
        number, strings = self._number, self.strings
        for cell in element:
            get, text = cell.get, cell.findtext(value_tag)
            name, kind = get("r"), get("t", "n")
            j = _column(name.rstrip("0123456789")) if name else j + 1
            if text and kind == "n":
                text = number(text, get("s", "0"))
            elif text and kind == "s":
                text = strings[abs(int(text))]
            else:
                text = _other(cell, kind, text)
            if text and j == len(row):
                row.append(text)
            elif text:
                row += [""] * (j + 1 - len(row))
                row[j] = text
        return row

    def _shown(self, text: str, style: str) -> str:
        digits = self.styles.get(style, 0)
        return date_text(float(text), self.from_1904) if digits == _DATE else number_text(float(text), digits)


def _other(cell: Element, kind: str, text: str | None) -> str:
    """Return a cell that is neither a number nor a shared string."""
    if text and kind == "b":
        return str(text in _TRUE)
    if text and kind == "d":
        return text.replace("T", " ").removesuffix("Z").removesuffix(" 00:00:00")
    if text or not len(cell):
        return text or ""
    space = cell.tag.removesuffix("c")
    if (inline := cell.find(f"{space}is")) is not None:
        return _string(inline)
    return UNSAVED if kind != "str" and cell.find(f"{space}f") is not None else ""


def _styles(styles: Element) -> dict[str, int]:
    """Return, for each cell style by its number, `_DATE` or else the digits that it pads a whole number to."""
    codes = {
        int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")
    }
    numbers = [int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/*")]
    return {
        str(index): _DATE if is_date_format(number, codes.get(number, "")) else zeros(codes.get(number, ""))
        for index, number in enumerate(numbers)
    }


def _string(item: Element) -> str:
    """Return plain or rich text, without the reading aids (furigana) that Japanese Excel stores beside it."""
    runs = (
        run if run.tag.endswith("}t") else run.find("{*}t") for run in item if run.tag.endswith(("}t", "}r"))
    )
    text = "".join(run.text or "" for run in runs if run is not None)
    return re.sub(r"_x(000[9AD]|005F)_", lambda code: chr(int(code[1], 16)), text) if "_x0" in text else text


def _merged(rest: Element) -> Iterator[Merged]:
    for element in rest.iterfind(".//{*}mergeCell"):
        if match := _RANGE.fullmatch(element.get("ref", "")):
            left, top, right, bottom = match.groups()
            yield Merged(range(max(int(top) - 1, 0), int(bottom)), range(_column(left), _column(right) + 1))
