"""A study's page as named pieces of HTML, which the browser puts in place."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from phical import ingest
from phical.app import controls
from phical.app.study import Study
from phical.errors import PhicalError
from phical.ingest.cells import letter
from phical.publish import changes, manifest, pages, parts, reading
from phical.publish.diff import Changes
from phical.publish.outputs import changes_since
from phical.result import Result
from phical.studyfile.remedies import in_study
from phical.words import Label, Language, marked, say

MAX_FAULTS = 30
_MAX_NAMES = 5000


def render(template: str, lang: Language, **values: object) -> str:
    """Return a page, or a piece of one."""
    tools = {
        "say": partial(say, lang=lang),
        "marked": partial(marked, lang=lang),
        "parts": parts,
        "letter": letter,
    }
    return pages.render_from("phical.app", template, lang, tools | values)


@dataclass
class View:
    """The pieces for one request. Those that it leaves out stay as they are in the browser."""

    study: Study
    pieces: dict[str, str] = field(default_factory=dict)

    def put(self, name: str, /, **values: object) -> None:
        """Render the piece that has this name."""
        self.pieces[name] = render(f"{name}.html", self.study.asked.lang, **values)

    def tables(self, result: Result) -> None:
        """Show the factors, and what has moved since they were published."""
        lang, name = self.study.asked.lang, self.study.asked.name
        shown = [t for t in result.tables if t.columns and not (t.folded or t.report_only)]
        rest = [table for table in shown if table.name != result.headline.name]
        titled = {"title": lambda table: reading.title_of(table.title, lang, result.synthetic)}
        self.put("answer", result=result, synthetic=reading.SYNTHETIC, **titled)
        self.put("tables", tables=rest, **titled)
        published = {}
        with suppress(PhicalError):  # A new study has no folder.
            published = manifest.load(folder := self.study.workspace.published(name))
        moved = changes_since(result, folder, self.study.path) if published else None
        listings = changes.listings(_in_words(moved, result, lang), changes.MAX_LISTED) if moved else []
        self.put("moved", name=name, published=published, moved=moved, listings=listings)

    def details(self, result: Result) -> None:
        """Show what only a full run gives: the figures and every warning."""
        notes = list(dict.fromkeys(result.notes))
        first = reading.foremost(result.notes)
        rest = [note for note in reading.ranked(result.notes) if note not in first and not note.pinned]
        self.put("warnings", first=first, rest=rest, left_out=[n for n in notes if n.kind == "exclusion"])
        self.put("figures", result=result)

    def exclusions(self, result: Result | None) -> None:
        """Show the specimens that the study excludes, which can be restored even while it fails."""
        reasons = {}
        with suppress(PhicalError):
            reasons = self.study.document.values.get("exclude", {})
        names = list(_rows(result))[:_MAX_NAMES] if result else []
        self.put("exclusions", reasons=reasons if isinstance(reasons, dict) else {}, names=names)

    def faults(self, error: PhicalError | None) -> None:
        """Show a refusal: each fault, the cells at fault among their neighbours, and the controls that answer it."""
        faults = error.faults[:MAX_FAULTS] if error else ()
        cells = [fault.cell for fault in faults if fault.cell]
        marks: dict[tuple[str, int, int | None], list[Label]] = {}
        for fault in faults:
            if cell := fault.cell:
                marks.setdefault((cell.source, cell.line, cell.column), []).append(fault.cause)
        excerpts = []
        with suppress(PhicalError):
            excerpts = ingest.excerpts(*self.study.data_files(), cells) if cells else []
        self.put(
            "faults",
            faults=faults,
            more=sum(fault.many for fault in error.faults) - len(faults) if error else 0,
            marks=marks,
            in_study=in_study,
            exclusion=self.study.exclusion,
            answers=controls.answers,
            excerpts=excerpts,
            remedies={f.remedy.advice: f for f in (error.faults if error else ()) if f.remedy}.values(),
            control=lambda key: controls.CONTROLS.get(".".join(map(str, key))),
        )

    def reading(self) -> None:
        """Show how the files were read, and the controls, whose lists come from them."""
        files = []
        with suppress(PhicalError):  # The run gives the same refusal.
            files = self.study.described
        columns = {c.name: c for file in files for table in file.tables for c in table.columns}
        sheets = list(dict.fromkeys(sheet for file in files for sheet in file.sheets))
        pooled = len(files) > 1
        with suppress(PhicalError):
            pooled |= isinstance(controls.value_at(self.study.document.values, "data.sheet"), list)
        self.put("reading", files=files, paths=[Path(file.source).absolute() for file in files])
        with suppress(PhicalError):
            self.put(
                "controls",
                panels=controls.panels(self.study.saved.values, sheets, [*columns.values()], pooled),
            )


def _in_words(moved: Changes, result: Result, lang: Language) -> Changes:
    """Return the changes without repeats, and with tables and factors named as the page names them."""
    tables, moves = {table.name: table for table in result.tables}, []
    for move in moved.moves:
        if table := tables.get(move.table):
            heading = table.columns[move.column].heading if move.column in table.columns else move.column
            move = replace(move, table=say(table.label or table.title, lang), column=say(heading, lang))
        moves.append(move)
    return replace(moved, moves=moves, repeats=[])


def _rows(result: Result) -> dict[str, int]:
    """Return each specimen's row in the table of specimens, by the name that its points have."""
    table = next((table for table in result.tables if table.name == "specimens"), None)
    return {} if table is None else {str(name): row for row, name in enumerate(table.names)}


def specimen(result: Result | None, name: str, study: Study) -> str:
    """Return one specimen's values, with the control that excludes or restores it."""
    row = _rows(result).get(name) if result else None
    cells = {}
    if result and row is not None:
        cells = reading.cells_of(result.table("specimens").iloc[[row]])
    shown = {
        key: f"{v:.6g}" if isinstance(v, float) else v for key, (v,) in cells.items() if v not in (None, "")
    }
    key = study.exclusion(name) if cells else name
    reason = study.document.values.get("exclude", {}).get(key) if result else None
    return render(
        "specimen.html", study.asked.lang, name=name, key=key, cells=shown, reason=reason, stale=not result
    )
