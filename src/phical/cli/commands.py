"""One function for each command. Each returns the exit code."""

from argparse import Namespace
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from phical.cli import terminal
from phical.cli.arguments import READ_OPTIONS
from phical.cli.batch import Failure, attempt, attempt_all
from phical.publish import index, manifest
from phical.result import Language, say


def run(arguments: Namespace) -> int:
    """Run each study that has changed, then renew the index."""
    studies, failed = list(dict.fromkeys(arguments.studies)), []
    shown = terminal.language(arguments.lang)
    current = {
        study: {}
        if arguments.force
        else manifest.if_current(arguments.out / study.stem, study, _options(arguments, study))
        for study in studies
    }
    stale = [study for study in studies if not current[study]]
    with closing(attempt_all(partial(_run_one, arguments, shown), stale, arguments.jobs)) as outcomes:
        for study in studies:
            folder = arguments.out / study.stem
            if current[study]:
                summary = current[study]["summary"]
                if shown == arguments.lang:
                    terminal.show(summary, f"{study.stem}: ")
                else:
                    print(
                        f"{study.stem}: its tables and {len(summary['warnings'])} warning(s) are in its workbook."
                    )
                print(f"Unchanged, so skipped: {folder}\n")
            elif isinstance(outcome := next(outcomes), Failure):
                terminal.fail(outcome.message)
                failed.append(study)
            else:
                terminal.show(outcome[0], f"{study.stem}: ")
                _wrote(folder, outcome[1])
                print()
    code, page = _verdict(failed, "Failed, and nothing written for"), arguments.out / index.NAME
    if len(stale) > len(failed) or (code == 0 and arguments.report and index.is_behind(arguments.out)):
        page = index.write_index(arguments.out, arguments.lang) if arguments.report or page.exists() else None
    if page and arguments.report and page.exists():
        print(f"Reports: {page}")
    return code


def _options(arguments: Namespace, study: Path) -> dict[str, Any]:
    data = arguments.data and manifest.relative(arguments.data, study)
    return {"data": data, **_reading(arguments), "lang": arguments.lang, "report": arguments.report}


def _run_one(arguments: Namespace, shown: Language, study: Path) -> tuple[dict[str, Any], list[str]]:
    """Run and save a study, and return its summary in the language `shown` and the warnings about its folder."""
    from phical.publish.outputs import save
    from phical.publish.reading import summary
    from phical.studyfile import run_study

    lang, report, progress = arguments.lang, arguments.report, partial(terminal.progress, study.stem)
    result = run_study(
        study, data=arguments.data, reading=_reading(arguments), report=report, progress=progress
    )
    warnings = save(
        result,
        arguments.out / study.stem,
        lang=lang,
        report=report,
        study=study,
        options=_options(arguments, study),
    )
    return summary(result, shown), warnings


def validate(arguments: Namespace) -> int:
    """Check each study file and its data."""
    from phical.studyfile import check_study

    failed = []
    for study in dict.fromkeys(arguments.studies):
        notes = attempt(partial(check_study, data=arguments.data, reading=_reading(arguments)), study)
        if isinstance(notes, Failure):
            terminal.fail(notes.message)
            failed.append(study)
            continue
        terminal.warn([say(note.text, "en") for note in notes if note.kind == "warning"])
        print(f"{study}: valid.", *(say(note.text, "en") for note in notes if note.kind == "finding"))
    return _verdict(failed, "Not valid")


def calibrate(arguments: Namespace) -> int:
    """Print the factors for one file, and write them if asked."""
    from phical.pipeline import calibrate
    from phical.publish.reading import summary

    names = ("tested", "predicted", "by", "bins", "group", "series", "formats")
    choices = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    reading, writes = _reading(arguments), arguments.out is not None
    result = calibrate(
        arguments.file, report=arguments.report and writes, specimens=writes, data=reading, **choices
    )
    warnings = []
    if writes:
        from phical.publish.outputs import save

        options = {
            name: ",".join(map(str, value)) if isinstance(value, list) else value
            for name, value in choices.items()
        }
        warnings = save(
            result, arguments.out, lang=arguments.lang, report=arguments.report, options=options | reading
        )
    terminal.show(summary(result, terminal.language(arguments.lang)))
    if writes:
        _wrote(arguments.out, warnings)
    return 0


def diff(arguments: Namespace) -> int:
    """List what differs between two folders, and return 3 if a factor moved beyond the tolerance."""
    from phical.publish.diff import compare_folders, describe

    studies = compare_folders(arguments.old, arguments.new)
    shown = terminal.language(arguments.lang)
    for name, changes in studies.items():
        if changes:
            print(describe(changes, shown, name))
    beyond = [
        move for changes in studies.values() for move in changes.moves if move.size > arguments.tolerance
    ]
    if beyond:
        print(f"{len(beyond):,} factor(s) moved by more than {arguments.tolerance:g}, appeared or vanished.")
    else:
        print(
            f"No factor moved by more than {arguments.tolerance:g}."
            if any(studies.values())
            else "No changes."
        )
    return 3 if beyond else 0


def init(arguments: Namespace) -> int:
    """Make a workspace."""
    from phical.cli.workspace import create

    kept = create(arguments.folder)
    terminal.warn([f"{path} was already there and is left as it is." for path in kept])
    print(
        f"{arguments.folder} is ready. In it, run `make calibrate`, or `phical run pipelines/published.toml`."
    )
    print("The beam and flange files in data/raw hold synthetic stand-ins: replace them with your own tests.")
    return 0


def _reading(arguments: Namespace) -> dict[str, Any]:
    return {name: value for name in READ_OPTIONS if (value := getattr(arguments, name)) is not None}


def _wrote(folder: Path, warnings: list[str]) -> None:
    terminal.warn(warnings)
    changes = folder / "changes.md"
    print(
        f"Wrote {folder}"
        + (
            f"; what changed is in {changes}"
            if "changes.md" in manifest.load(folder).get("outputs", ())
            else ""
        )
    )


def _verdict(failed: list[Path], words: str) -> int:
    if failed:
        terminal.fail(f"{words}: {', '.join(map(str, failed))}")
    return int(bool(failed))
