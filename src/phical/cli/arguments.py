"""The commands' options and their help."""

import argparse
import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from phical import __version__
from phical.paths import matches, portable

READ_OPTIONS = ("encoding", "delimiter", "decimal", "sheet", "total_rows", "fill_down")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Return the arguments, or exit with 2 and a usage message."""
    parser = argparse.ArgumentParser(
        prog="phical",
        description="Test results in, defensible resistance factors out.",
        epilog="Exit codes: 0 done, 1 bad input or a failed analysis, 2 bad usage, 3 diff beyond its tolerance.",
    )
    parser.add_argument("--version", action="version", version=f"phical {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, about: str, example: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=about, description=about.capitalize() + ".", epilog=f"Example: phical {name} {example}"
        )

    run = command(
        "run", "run study files and write their tables and reports", "pipelines/flanges.toml --lang ja"
    )
    _studies(run)
    run.add_argument(
        "--out",
        type=Path,
        default=Path("data/processed"),
        metavar="DIR",
        help="write DIR/<study>/ (default: data/processed)",
    )
    run.add_argument("--force", action="store_true", help="run a study even if nothing has changed")
    run.add_argument(
        "--jobs", type=_count, metavar="N", help="run up to N studies at once, on Linux (default: one a core)"
    )
    _outputs(run)
    _reading(run)

    calibrate = command(
        "calibrate",
        "print the factors for any file of tests",
        "tests.csv --tested P_u --predicted 'A * f_y' --group shape",
    )
    calibrate.add_argument(
        "file", type=_file, metavar="FILE", help="CSV, .xlsx or Parquet, with one specimen a row"
    )
    calibrate.add_argument(
        "--tested", required=True, metavar="EXPR", help="the tested strength: a column or a formula"
    )
    calibrate.add_argument(
        "--predicted", required=True, metavar="EXPR", help="the nominal strength: a column or a formula"
    )
    calibrate.add_argument("--by", metavar="EXPR", help="the slenderness to bin by")
    calibrate.add_argument(
        "--bins", type=_edges, metavar="0,0.5,1", help="bin edges for --by; bins are (lower, upper]"
    )
    calibrate.add_argument(
        "--group",
        action="append",
        metavar="COLUMN",
        help="give a row for each value of this column; repeat it to nest groups",
    )
    calibrate.add_argument("--series", metavar="EXPR", help="the test programme of each specimen")
    calibrate.add_argument(
        "--formats",
        type=_names,
        action="extend",
        metavar="sgst,aisi,lrfd,en1990",
        help="the factors to give beside SGST's",
    )
    calibrate.add_argument(
        "--out", type=Path, metavar="DIR", help="also write factors.csv and the other outputs here"
    )
    _outputs(calibrate)
    _reading(calibrate)

    validate = command(
        "validate",
        "check study files and their data, and write nothing",
        "pipelines/beams.toml --data new.xlsx",
    )
    _studies(validate)
    _reading(validate)

    diff = command(
        "diff", "compare two output folders", "last_month/beams data/processed/beams --tolerance 0.005"
    )
    diff.add_argument("old", type=portable, metavar="OLD_DIR")
    diff.add_argument("new", type=portable, metavar="NEW_DIR")
    diff.add_argument(
        "--tolerance",
        type=_tolerance,
        default=0.0,
        metavar="X",
        help="exit with 3 if a factor moves by more (default: 0)",
    )
    diff.add_argument("--lang", choices=("en", "ja"), default="en", help="the language of the listing")

    init = command("init", "make a workspace with a Makefile, study files and data", "my_calibration")
    init.add_argument("folder", type=Path, metavar="DIR")

    arguments = parser.parse_args(argv)
    if arguments.command == "calibrate" and arguments.bins and not arguments.by:
        calibrate.error("--bins needs --by")
    if arguments.command in ("run", "validate"):
        arguments.studies = [study for name in arguments.studies for study in matches(name)]
    if arguments.command == "run":
        stems = [
            study.stem.casefold()
            for study in {study.resolve(): study for study in arguments.studies}.values()
        ]
        if len(set(stems)) < len(stems):
            run.error("two study files have the same name, so they would write the same folder")
    return arguments


def _studies(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "studies", nargs="+", metavar="STUDY.toml", help="study files; * and ? match names in any shell"
    )
    parser.add_argument(
        "--data", type=_file, metavar="FILE", help="use this specimen file in place of the study's"
    )


def _outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-report",
        dest="report",
        action="store_false",
        help="write the tables only: no diagnostics, figures or HTML",
    )
    parser.add_argument(
        "--lang", choices=("en", "ja"), default="en", help="the language of headings and reports"
    )


def _reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the data", "Most are detected; give one when a message asks for it."
    )
    group.add_argument("--encoding", metavar="NAME", help="such as utf-8, cp932, euc_jp or cp1252")
    group.add_argument("--delimiter", choices=(",", ";", "tab"), metavar="MARK", help='"," or ";" or tab')
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help='"." or ","')
    group.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    group.add_argument(
        "--total-rows", choices=("skip", "keep"), help='whether rows labelled "Mean" or "Total" are left out'
    )
    group.add_argument(
        "--fill-down",
        action="append",
        metavar="COLUMN",
        help="a blank in this column repeats the cell above; repeat it for more columns",
    )


def _file(text: str) -> Path:
    files = matches(text)
    if len(files) > 1:
        raise argparse.ArgumentTypeError(f'"{text}" should name one file, and matches {len(files)}')
    return files[0]


def _names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",")]


def _edges(text: str) -> list[float]:
    try:
        edges = [float(edge) for edge in text.split(",")]
    except ValueError:
        edges = []
    if len(edges) < 2 or not all(a < b for a, b in pairwise(edges)):
        raise argparse.ArgumentTypeError(
            f'"{text}" should be two or more increasing numbers, such as 0,0.5,1'
        )
    return edges


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" should be a whole number, 1 or more')
    return int(text)


def _tolerance(text: str) -> float:
    try:
        if 0 <= float(text) <= math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" should be a number, zero or more')
