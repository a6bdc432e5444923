"""One function for each command. Each returns the exit code."""

import sys
import traceback
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from phical.cli import terminal
from phical.cli.arguments import READ_OPTIONS
from phical.errors import PhicalError
from phical.publish import index, manifest
from phical.result import say


def run(arguments: Namespace) -> int:
    """Run each study that has changed, then renew the index."""
    written: list[Path] = []
    code = _each(arguments.studies, partial(_run_one, arguments, written), "Failed, and nothing written for")
    page = arguments.out / index.NAME
    if written or (code == 0 and arguments.report and not page.exists()):
        page = index.write_index(arguments.out, arguments.lang) if arguments.report or page.exists() else None
    if page and arguments.report and page.exists():
        print(f"Reports: {page}")
    return code


def _run_one(arguments: Namespace, written: list[Path], study: Path) -> None:
    folder, reading = arguments.out / study.stem, _reading(arguments)
    options = {"data": arguments.data and manifest.relative(arguments.data, study), **reading}
    shape = {"lang": arguments.lang, "report": arguments.report}
    if record := {} if arguments.force else manifest.if_current(folder, study, options | shape):
        terminal.show(record["summary"], f"{study.stem}: ")
        print(f"Unchanged, so skipped: {folder}\n")
        return

    from phical.publish.outputs import save
    from phical.publish.reading import summary
    from phical.studies import run_study

    result = run_study(
        study,
        data=arguments.data,
        reading=reading,
        report=arguments.report,
        progress=partial(terminal.progress, study.stem),
    )
    warnings = save(result, folder, study=study, options=options, **shape)
    written.append(folder)
    terminal.show(summary(result, arguments.lang), f"{study.stem}: ")
    _wrote(folder, warnings)
    print()


def validate(arguments: Namespace) -> int:
    """Check each study file and its data."""
    from phical.studies import check_study

    def check(study: Path) -> None:
        notes = check_study(study, data=arguments.data, reading=_reading(arguments))
        terminal.warn([say(note.text, "en") for note in notes if note.kind == "warning"])
        print(f"{study}: valid.", *(say(note.text, "en") for note in notes if note.kind == "finding"))

    return _each(arguments.studies, check, "Not valid")


def calibrate(arguments: Namespace) -> int:
    """Print the factors for one file, and write them if asked."""
    from phical.publish.reading import summary
    from phical.studies.calibration import calibrate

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
    terminal.show(summary(result, arguments.lang))
    if writes:
        _wrote(arguments.out, warnings)
    return 0


def diff(arguments: Namespace) -> int:
    """List what differs between two folders, and return 3 if a factor moved beyond the tolerance."""
    from phical.publish.diff import compare_folders, describe

    studies = compare_folders(arguments.old, arguments.new)
    for name, changes in studies.items():
        if changes:
            print(describe(changes, arguments.lang, name))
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


def _each(studies: list[Path], work: Callable[[Path], None], verdict: str) -> int:
    """Do the work on every study, whatever becomes of the others, and return 1 if any failed."""
    failed = []
    for study in dict.fromkeys(studies):
        try:
            work(study)
            continue
        except BrokenPipeError:
            raise
        except PhicalError as error:
            terminal.fail(error)
        except MemoryError:
            print(f"{study}: there is not enough memory for this study.", file=sys.stderr)
        except Exception:
            traceback.print_exc(limit=-8)
            print(
                f"{study}: this is a fault in phical itself. Please report it with the lines above.",
                file=sys.stderr,
            )
        failed.append(str(study))
    if failed:
        print(f"{verdict}: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))
