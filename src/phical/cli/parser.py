"""argparse in the terminal's language."""

import argparse
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from phical.cli import terminal
from phical.publish.bands import width
from phical.words import Label, tr

_SPACER = "\0"
"""argparse counts characters to lay out its help, so this stands for a wide character's second column until printed."""
_ARGPARSE = (
    tr("usage: "),
    tr("positional arguments"),
    tr("options"),
    tr("show this help message and exit"),
    tr("{command}: error: {cause}\n", command="%(prog)s", cause="%(message)s"),
    tr("argument {name}: {cause}", name="%(argument_name)s", cause="%(message)s"),
    tr("the following arguments are required: {names}", names="%s"),
    tr("unrecognized arguments: {names}", names="%s"),
    tr("expected one argument"),
    tr("ignored explicit argument {value}", value="%r"),
    tr("ambiguous option: {option} could match {matches}", option="%(option)s", matches="%(matches)s"),
    tr("invalid choice: {value} (choose from {choices})", value="%(value)r", choices="%(choices)s"),
)
"""In English, each is one of argparse's own gettext messages."""


def said(label: Label) -> str:
    """Return words for a Parser to print."""
    text = terminal.said(label)
    return text if text.isascii() else "".join(_SPACER * (width(c) - 1) + c for c in text)


class Parser(argparse.ArgumentParser):
    """A parser whose help is given as labels. An abbreviation means one of its `elder` options before any other."""

    elder: Collection[str] = ()

    def option(self, name: str, metavar: str | None, about: Label, group: Any = None, **how: Any) -> None:
        """Add an argument, under a group's heading if one is given."""
        how |= {"metavar": metavar} if metavar else {}
        (group or self).add_argument(name, help=said(about).replace("%", "%%"), **how)

    def _get_option_tuples(self, option_string: str) -> list[Any]:
        fitting = super()._get_option_tuples(option_string)
        return [fit for fit in fitting if fit[1] in self.elder] or fitting

    def _print_message(self, message: str, file: Any = None) -> None:
        super()._print_message(message.replace(_SPACER, ""), file)


@contextmanager
def translated() -> Iterator[None]:
    """Meanwhile, have argparse take its own words from the catalogue. It offers no hook but its name for gettext."""
    names, words = vars(argparse), {text.en: said(text) for text in _ARGPARSE}
    original, names["_"] = names["_"], lambda english: words.get(english, english)
    try:
        yield
    finally:
        names["_"] = original
