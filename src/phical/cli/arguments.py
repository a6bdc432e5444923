"""The commands' options and their help."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

from phical import __version__
from phical.cli import keys, terminal
from phical.cli.parser import Parser, said, translated
from phical.paths import matches, portable
from phical.words import Text, about, joined, tr

READ_OPTIONS = keys.READING
_LANGUAGES = ("en", "ja")
_ELDER = {
    "run": "--data --out --force --jobs --no-report --lang",
    "calibrate": "--tested --predicted --by --bins --group --series --formats --out --no-report --lang",
    "validate": "--data",
}
_ELDER_READING = "--help --encoding --delimiter --decimal --sheet --total-rows"
"""The first release's options, which scripts may have abbreviated: a later option never makes that ambiguous."""


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Set the terminal's language and return the arguments, or exit with 2 and a usage message."""
    # The language is needed before any help or fault is worded, wherever on the line it stands.
    early = argparse.ArgumentParser(add_help=False)
    early.add_argument("--lang", nargs="?")
    default = os.environ.get("PHICAL_LANG", "").strip() or "en"
    lang = _language(early.parse_known_args(argv)[0].lang or default)
    terminal.speak("ja" if lang == "ja" else "en")
    with translated():
        parser, commands = _parsers()
        arguments = parser.parse_args(argv)
        refuse, arguments.lang = commands[arguments.command].error, lang
        terminal.everything = getattr(arguments, "all_warnings", False)
        if lang not in _LANGUAGES:
            refuse(said(tr('PHICAL_LANG should be "en" or "ja", not "{value}"', value=lang)))
        if arguments.command == "calibrate" and arguments.bins and not arguments.by:
            refuse(said(tr("--bins needs --by")))
        for key in _given_twice(arguments):
            refuse(said(tr("{key} is given both by its own option and by --set", key=key)))
        if arguments.command in ("calibrate", "inspect"):
            arguments.file = [file for name in arguments.file for file in matches(name)]
        if arguments.command in ("run", "validate"):
            arguments.studies = [study for name in arguments.studies for study in _named(name)]
        if arguments.command == "run":
            files = {study.resolve(): study.stem.casefold() for study in arguments.studies}
            if len(set(files.values())) < len(files):
                refuse(said(tr("two study files have the same name, so they would write the same folder")))
    return arguments


def _named(name: str) -> list[Path]:
    """Return the study files that a name, a pattern or a folder stands for."""
    folder = portable(name)
    if not os.path.isdir(folder):  # noqa: PTH112 (never raises)
        return matches(name)
    from phical.cli.workspace import calibrations

    studies, others = calibrations(folder)
    if others:
        terminal.tell(
            tr("Not calibrations, so left out unless named: {files}", files=joined(map(str, others)))
        )
    return studies or [folder]


def _given_twice(arguments: argparse.Namespace) -> list[str]:
    own = keys.OPTIONS | {"data.file": "file" if arguments.command == "calibrate" else "data"}
    named = (key for key, _ in getattr(arguments, "set", ()))
    return [key for key in named if key in own and getattr(arguments, own[key], None) is not None]


def _parsers() -> tuple[Parser, dict[str, Parser]]:
    """Return the parser of the whole line, and that of each command."""
    motto = tr("Test results in, defensible resistance factors out.")
    codes = tr(
        "Exit codes: 0 done, 1 bad input or a failed analysis, 2 bad usage, 3 diff beyond its tolerance."
    )
    parser = Parser(prog="phical", description=said(motto), epilog=said(codes))
    version = tr("show program's version number and exit")
    parser.option("--version", None, version, action="version", version=f"phical {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: Text, example: str) -> Parser:
        sentence = tr("{purpose}.", purpose=about("", purpose))
        epilog = tr("Example: {command}", command=f"phical {name} {example}")
        return commands.add_parser(name, help=said(purpose), description=said(sentence), epilog=said(epilog))

    for add in (_run, _calibrate, _inspect, _validate, _diff, _init, _app):
        add(command)
    everything = tr("print every warning and fault in full, not only the first few")
    for name in ("run", "calibrate", "inspect", "validate"):
        commands.choices[name].option("--all-warnings", None, everything, action="store_true")
    for name, options in _ELDER.items():
        commands.choices[name].elder = f"{options} {_ELDER_READING}".split()
    language = tr("the language of messages and reports (default: PHICAL_LANG, or else en)")
    for each in (parser, *commands.choices.values()):
        each.option("--lang", None, language, type=_language, choices=_LANGUAGES)
    return parser, commands.choices


_Command = Callable[[str, Text, str], Parser]


def _run(command: _Command) -> None:
    purpose = tr("run study files and write their tables and reports")
    parser = command("run", purpose, "pipelines/flanges.toml --lang ja")
    _studies(parser)
    out = tr("write DIR/<study>/ (default: data/processed)")
    parser.option("--out", "DIR", out, type=Path, default=Path("data/processed"))
    parser.option("--force", None, tr("run a study even if nothing has changed"), action="store_true")
    parser.option(
        "--jobs", "N", tr("run up to N studies at once, on Linux (default: one a core)"), type=_count
    )
    _no_report(parser)
    _choosing(parser)
    _reading(parser)


def _calibrate(command: _Command) -> None:
    example = "tests.csv --tested P_u --predicted 'A * f_y' --group shape"
    parser = command("calibrate", tr("print the factors for any file of tests"), example)
    option = parser.option
    files = tr("a table with one specimen a row; several files are pooled")
    option("file", "FILE", files, nargs="+")
    option("--tested", "EXPR", tr("the tested strength: a column or a formula"), required=True)
    predicted = tr(
        "the nominal strength: a column or a formula; leave it out if --tested is already the ratio"
    )
    option("--predicted", "EXPR", predicted)
    option("--by", "EXPR", tr("the slenderness to bin by"))
    option("--bins", "0,0.5,1", tr("bin edges for --by; bins are (lower, upper]"), type=_edges)
    group = tr("give a row for each value of this column; repeat it to nest groups")
    option("--group", "COLUMN", group, action="append")
    option("--series", "EXPR", tr("the test programme of each specimen"))
    formats = tr("the factors to give beside SGST's")
    option("--formats", "aisi,lrfd,en1990,en1990_d7", formats, type=_names, action="extend")
    option("--out", "DIR", tr("also write factors.csv and the other outputs here"), type=Path)
    option("--save", "STUDY.toml", tr("also write the study file that these options amount to"), type=_study)
    option("--force", None, tr("let --save replace a file"), action="store_true")
    _no_report(parser)
    _choosing(parser)
    _reading(parser)


def _inspect(command: _Command) -> None:
    purpose = tr("show a file's sheets, header and columns, and the names to use in formulas")
    parser = command("inspect", purpose, "tests.xlsx")
    parser.add_argument("file", nargs="+", metavar="FILE")
    _reading(parser)


def _validate(command: _Command) -> None:
    purpose = tr("check study files and their data, and write nothing")
    parser = command("validate", purpose, "pipelines/beams.toml --data new.xlsx")
    _studies(parser)
    _choosing(parser)
    _reading(parser)


def _diff(command: _Command) -> None:
    example = "last_month/beams data/processed/beams --tolerance 0.005"
    parser = command("diff", tr("compare two output folders"), example)
    parser.add_argument("old", type=portable, metavar="OLD_DIR")
    parser.add_argument("new", type=portable, metavar="NEW_DIR")
    tolerance = tr("exit with 3 if a factor moves by more (default: 0)")
    parser.option("--tolerance", "X", tolerance, type=_tolerance, default=0.0)


def _init(command: _Command) -> None:
    parser = command("init", tr("make a workspace with a Makefile, study files and data"), "my_calibration")
    parser.add_argument("folder", type=Path, metavar="DIR")


def _app(command: _Command) -> None:
    parser = command("app", tr("open the workbench on this folder, in a browser"), "--lang ja")
    parser.option("--no-browser", None, tr("only print the address"), dest="browser", action="store_false")
    parser.option(
        "--port", "N", tr("listen on this port of 127.0.0.1 (default: any free one)"), type=_port, default=0
    )


def _studies(parser: Parser) -> None:
    studies = tr("study files, or a folder for its calibrations; * and ? match names in any shell")
    parser.option("studies", "STUDY.toml", studies, nargs="+")
    data = tr("use this specimen file in place of the study's; a pattern with * pools several")
    parser.option("--data", "FILE", data, type=matches)


def _no_report(parser: Parser) -> None:
    effect = tr("write the tables only: no diagnostics, figures or HTML")
    parser.option("--no-report", None, effect, dest="report", action="store_false")


def _choosing(parser: Parser) -> None:
    option = partial(parser.option, group=parser.add_argument_group(said(tr("choosing rows and settings"))))
    option("--where", "EXPR", tr("use only the rows that meet this condition"))
    incomplete = tr("skip leaves out, and lists, rows whose needed cells are blank or spreadsheet errors")
    option("--incomplete", None, incomplete, choices=("refuse", "skip"))
    option("--run-out", "EXPR", tr("the condition that marks a test which did not fail"))
    setting = tr("give any key of a study file, as in sgst.m_m=1; repeat it for more keys")
    option("--set", "KEY=VALUE", setting, type=_setting, action="append", default=[])


def _reading(parser: Parser) -> None:
    advice = tr("Most are detected; give one when a message asks for it.")
    option = partial(
        parser.option, group=parser.add_argument_group(said(tr("reading the data")), said(advice))
    )
    option("--encoding", "NAME", tr("such as utf-8, cp932, euc_jp or cp1252"))
    option(
        "--delimiter", "MARK", tr('"," or ";" or "|", tab or space'), choices=(",", ";", "tab", "space", "|")
    )
    option("--decimal", "MARK", tr('"." or ","'), choices=(".", ","))
    option("--sheet", "NAME", tr("the workbook's sheet; a pattern with * pools several"), action="append")
    option("--header", "N", tr("the row on which the header starts, or none"), type=_header)
    option(
        "--header-rows", "N", tr("how many rows the header has, without a row of units"), type=_header_rows
    )
    totals = tr('whether rows labelled "Mean" or "Total" are left out')
    option("--total-rows", None, totals, choices=("skip", "keep"))
    fill = tr("a blank in this column repeats the cell above; repeat it for more columns")
    option("--fill-down", "COLUMN", fill, action="append")


def _language(text: str) -> str:
    """Return the language of a name such as ja_JP.UTF-8, or the name itself if phical does not speak it."""
    code = re.split(r"[-_.]", text.lower())[0]
    return code if code in _LANGUAGES else text


def _bad(cause: Text) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(said(cause))


def _study(text: str) -> Path:
    if not text.lower().endswith(".toml"):
        raise _bad(tr('"{value}" should end in .toml, such as pipelines/mine.toml', value=text))
    return portable(text)


def _setting(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"""((?:"[^"]*"|'[^']*'|[^="'])+)=(.*)""", text, re.DOTALL)
    if not match:
        raise _bad(tr('"{value}" should be KEY=VALUE, such as sgst.m_m=1', value=text))
    return match[1].strip(), match[2]


def _names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",")]


def _edges(text: str) -> list[float]:
    with suppress(ValueError):
        edges = [float(edge) for edge in text.split(",")]
        if len(edges) > 1 and all(a < b for a, b in pairwise(edges)):
            return edges
    raise _bad(tr('"{value}" should be two or more increasing numbers, such as 0,0.5,1', value=text))


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise _bad(tr('"{value}" should be a whole number, 1 or more', value=text))
    return int(text)


def _whole(text: str, least: int, most: int) -> int:
    if not re.fullmatch(r"\d{1,9}", text) or not least <= int(text) <= most:
        raise _bad(
            tr(
                '"{value}" should be a whole number from {least} to {most}',
                value=text,
                least=least,
                most=most,
            )
        )
    return int(text)


_port = partial(_whole, least=0, most=65535)
_header_rows = partial(_whole, least=1, most=10)


def _header(text: str) -> int | str:
    if text.lower() in ("none", "0"):
        return "none"
    if not re.fullmatch(r"\d{1,9}", text):
        raise _bad(tr('"{value}" should be the number of a row, or none', value=text))
    return int(text)


def _tolerance(text: str) -> float:
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise _bad(tr('"{value}" should be a number, zero or more', value=text))
