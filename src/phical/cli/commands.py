"""One function for each command. Each returns the exit code."""

import sys
from argparse import Namespace
from contextlib import closing
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from phical.cli import keys, terminal
from phical.cli.batch import Failure, attempt, attempt_all
from phical.publish import index, manifest
from phical.words import STOP, Text, about, joined, tr


def run(arguments: Namespace) -> int:
    """Run each study that has changed, then renew the index."""
    studies, failed = list(dict.fromkeys(arguments.studies)), []
    current = {study: _current(arguments, study) for study in studies}
    stale = [study for study in studies if not current[study]]
    with closing(attempt_all(partial(_run_one, arguments), stale, arguments.jobs)) as outcomes:
        for study in studies:
            folder = arguments.out / study.stem
            if current[study]:
                summary = current[study]["summary"]
                if terminal.language == arguments.lang:
                    terminal.show(summary, f"{study.stem}: ", folder)
                else:  # The summary is kept in Japanese alone, which this console cannot show.
                    count = len(summary["warnings"])
                    print(f"{study.stem}: its tables and {count} warning(s) are in its workbook.")
                terminal.tell(tr("Unchanged, so skipped: {folder}", folder=folder))
                print()
            elif isinstance(outcome := next(outcomes), Failure):
                terminal.fail(outcome.message)
                failed.append(study)
            else:
                terminal.show(outcome[0], f"{study.stem}: ", folder)
                _wrote(folder, outcome[1])
                print()
    code, page = _verdict(failed, tr("Failed, and nothing written for")), arguments.out / index.NAME
    if len(stale) > len(failed) or (code == 0 and arguments.report and index.is_behind(arguments.out)):
        page = index.write_index(arguments.out, arguments.lang) if arguments.report or page.exists() else None
    if page and arguments.report and page.exists():
        terminal.tell(tr("Reports: {page}", page=page))
    return code


def _current(arguments: Namespace, study: Path) -> dict[str, Any]:
    folder = arguments.out / study.stem
    return {} if arguments.force else manifest.if_current(folder, study, _options(arguments, study))


def _options(arguments: Namespace, study: Path) -> dict[str, Any]:
    data = arguments.data and keys.one_or_all([manifest.relative(file, study) for file in arguments.data])
    return {"data": data, **keys.recorded(arguments), "lang": arguments.lang, "report": arguments.report}


def _run_one(arguments: Namespace, study: Path) -> tuple[dict[str, Any], list[str]]:
    """Run and save a study, and return its summary for the terminal and the warnings about its folder."""
    from phical.publish.outputs import save
    from phical.publish.reading import summary
    from phical.studyfile import run_study

    lang, report, progress = arguments.lang, arguments.report, partial(terminal.progress, study.stem)
    result = run_study(study, report=report, progress=progress, **_in_place(arguments))
    folder, options = arguments.out / study.stem, _options(arguments, study)
    warnings = save(result, folder, lang=lang, report=report, study=study, options=options)
    return summary(result, terminal.language), warnings


def validate(arguments: Namespace) -> int:
    """Check each study file and its data."""
    from phical.studyfile import check_study

    failed = []
    for study in dict.fromkeys(arguments.studies):
        notes = attempt(partial(check_study, **_in_place(arguments)), study, every_fault=True)
        if isinstance(notes, Failure):
            terminal.fail(notes.message)
            failed.append(study)
            continue
        terminal.warn([note.text for note in notes if note.kind == "warning"])
        findings = [note.text for note in notes if note.kind == "finding"]
        terminal.tell(joined([tr("{study}: valid.", study=study), *findings], STOP))
    return _verdict(failed, tr("Not valid"))


def calibrate(arguments: Namespace) -> int:
    """Print the factors for one file, and write them if asked."""
    from phical.cli import one_off
    from phical.pipeline import calibrate
    from phical.publish.reading import summary

    writes = arguments.out is not None
    study = one_off.values(arguments)
    if arguments.save:
        one_off.save(arguments, study, trial=True)
    with one_off.in_terms_of_options():
        result = calibrate(arguments.file, report=arguments.report and writes, specimens=writes, **study)
    warnings = []
    if writes:
        from phical.publish.outputs import save

        lang, report = arguments.lang, arguments.report
        warnings = save(result, arguments.out, lang=lang, report=report, options=keys.recorded(arguments))
    terminal.show(summary(result, terminal.language), folder=arguments.out)
    if writes:
        _wrote(arguments.out, warnings)
    if arguments.save:
        one_off.save(arguments, study)
        again = f"phical run {keys.quoted(arguments.save.as_posix())}"
        terminal.tell(tr("Saved the study. To run it again: {command}", command=again))
    return 0


def inspect(arguments: Namespace) -> int:
    """Show what each file holds."""
    from phical.cli import inspection, one_off

    with one_off.in_terms_of_options():
        read = [inspection.show(file, arguments) for file in arguments.file]
    return 0 if all(read) else 1


def app(arguments: Namespace) -> int:
    """Serve the workbench until it is stopped."""
    if missing := [name for name in ("starlette", "uvicorn") if not find_spec(name)]:
        cause = tr(
            "The workbench needs {packages}. Run `make app`, double-click app.cmd, or install it with: {command}",
            packages=joined(missing),
            command=f"{keys.quoted(sys.executable)} -m pip install {' '.join(missing)}",
        )
        terminal.fail(cause)
        return 1
    from phical.app import serve

    serve(Path(), arguments.port, arguments.browser, arguments.lang)
    return 0


def diff(arguments: Namespace) -> int:
    """List what differs between two folders, and return 3 if a factor moved beyond the tolerance."""
    from phical.publish.changes import describe
    from phical.publish.diff import compare_folders

    studies = compare_folders(arguments.old, arguments.new)
    for name, changes in studies.items():
        if changes:
            print(describe(changes, terminal.language, name))
    limit = arguments.tolerance
    beyond = sum(move.size > limit for changes in studies.values() for move in changes.moves)
    if beyond:
        verdict = tr(
            "{count:,} factor(s) moved by more than {limit:g}, appeared or vanished.",
            count=beyond,
            limit=limit,
        )
    elif any(studies.values()):
        verdict = tr("No factor moved by more than {limit:g}.", limit=limit)
    else:
        verdict = tr("No changes.")
    terminal.tell(verdict)
    return 3 if beyond else 0


def init(arguments: Namespace) -> int:
    """Make a workspace."""
    from phical.cli.workspace import create

    kept = create(arguments.folder)
    terminal.warn([tr("{file} was already there and is left as it is.", file=path) for path in kept])
    ready = tr(
        "{folder} is ready. In it, run `make calibrate` or `phical run pipelines`, or double-click calibrate.cmd.",
        folder=arguments.folder,
    )
    caution = tr(
        "The beam and flange files in data/raw hold synthetic stand-ins: replace them with your own tests."
    )
    terminal.tell(joined([ready, caution], "\n"))
    return 0


def _in_place(arguments: Namespace) -> dict[str, Any]:
    """Return what the options put in place of a study file's own values."""
    overrides = keys.given(arguments, keys.OWN) | keys.settings(arguments)
    return {"data": arguments.data, "reading": keys.given(arguments, keys.READING), "overrides": overrides}


def _wrote(folder: Path, warnings: list[str]) -> None:
    terminal.warn(warnings)
    if "changes.md" in manifest.load(folder).get("outputs", ()):
        terminal.tell(
            tr("Wrote {folder}; what changed is in {file}", folder=folder, file=folder / "changes.md")
        )
    else:
        terminal.tell(tr("Wrote {folder}", folder=folder))


def _verdict(failed: list[Path], heading: Text) -> int:
    if failed:
        terminal.fail(about(heading, joined(map(str, failed))))
    return 1 if failed else 0
