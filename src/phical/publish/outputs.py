"""Which files a Result becomes, and the one call that writes them."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from phical.errors import InputError, msg
from phical.publish import check, data, diff, manifest, markup
from phical.publish.changes import describe
from phical.publish.declarations import declare
from phical.publish.folder import replace_folder
from phical.publish.reading import read, summary
from phical.publish.workbook import to_workbook
from phical.result import Language, Result

MAX_ROWS_FOR_READING = 2000


def save(
    result: Result,
    folder: str | Path,
    *,
    lang: Language = "en",
    report: bool = True,
    study: Path | None = None,
    options: Mapping[str, Any] | None = None,
) -> list[str]:
    """Replace `folder`'s outputs with the result's tables, report and manifest, and return any warnings.

    `study` is the study file and `options` are any other choices behind the result; the manifest records both.
    """
    if lang not in ("en", "ja"):
        raise InputError(msg('lang should be "en" or "ja", not "{lang}".', lang=lang))
    folder = Path(folder)
    record = _record(result, study, {**(options or {}), "lang": lang, "report": report})
    result = _marked(result)

    def write(new: Path) -> None:
        outputs = record["outputs"] = {}

        def put(name: str, content: bytes | str) -> None:
            raw = content if isinstance(content, bytes) else content.encode(errors="replace")
            (new / name).parent.mkdir(exist_ok=True)
            (new / name).write_bytes(raw)
            outputs[name] = hashlib.sha256(raw).hexdigest()

        for name, content in _tables(result, lang):
            put(name, content)
        workbook = f"{study.stem if study else 'tables'}.xlsx"
        put(workbook, to_workbook(result, lang))
        formulas = check.file_name(study.stem if study else "") if report and result.check else ""
        if formulas:
            put(formulas, check.to_check(result, lang))
        if report:
            from phical.publish.report import report_files

            for name, content in report_files(result, lang, record, workbook, formulas):
                put(name, content)
        if changes := _changes(folder, new, record):
            put("changes.md", describe(changes, lang))
        text = json.dumps(record, indent=1, ensure_ascii=False) + "\n"
        (new / manifest.NAME).write_bytes(text.encode(errors="backslashreplace"))

    return replace_folder(folder, write)


def changes_since(result: Result, folder: Path, study: Path) -> diff.Changes | None:
    """Return how a result's tables differ from those in a folder, if it holds any, and write nothing."""
    tables = tuple(table for table in result.tables if not table.report_only)
    result = replace(result, tables=tables)
    unwritten = {table.name: data.to_csv(table.frame) for table in _marked(result).tables}
    return _changes(folder, unwritten, _record(result, study, {"data": None, "lang": "en", "report": False}))


def _record(result: Result, study: Path | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the manifest, but for its outputs."""
    tables = {table.name: declare(table) for table in result.tables}
    record = manifest.provenance(result.inputs, study, options)
    return record | {"tables": tables, "summary": summary(result, options["lang"])}


def _marked(result: Result) -> Result:
    """Return the result with a column in every table that says so, if it is synthetic."""
    if not result.synthetic:
        return result
    marked = [t if "origin" in t.frame else t.adding(origin="synthetic") for t in result.tables]
    return replace(result, tables=tuple(marked))


def _tables(result: Result, lang: Language) -> Iterator[tuple[str, bytes | str]]:
    for table in result.tables:
        yield f"{table.name}.csv", data.to_csv(table.frame)
        yield f"{table.name}.parquet", data.to_parquet(table.frame)
        if table.columns:
            reading = read(table, lang, result.synthetic, MAX_ROWS_FOR_READING)
            yield f"{table.name}.md", markup.to_markdown(reading, lang)
            yield f"{table.name}.tex", markup.to_latex(reading, lang)


def _changes(old: Path, new: Path | Mapping[str, bytes], record: Mapping[str, Any]) -> diff.Changes | None:
    before = manifest.load(old)
    if not before:
        return None
    # A table that was edited or lost since is no evidence of what the last run found.
    spoilt = {
        name
        for name in before["tables"]
        if manifest.sha256(old / f"{name}.csv") != before["outputs"].get(f"{name}.csv")
    }
    try:
        return diff.compare(old, new, before, record, skip=spoilt)
    except InputError:
        return None
