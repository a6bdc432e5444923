"""The `phical` command. Heavy packages load inside the commands, so that help and a skipped run are quick."""

import os
import sys
from collections.abc import Sequence

from phical.cli import terminal
from phical.cli.arguments import parse
from phical.errors import PhicalError
from phical.words import tr


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0 if done, 1 for bad input or a failed analysis, or 3 from `diff`. Bad usage exits with 2."""
    terminal.prepare()
    arguments = parse(argv)
    from phical.cli import commands

    try:
        code: int = getattr(commands, arguments.command)(arguments)
        sys.stdout.flush()
    except PhicalError as error:
        terminal.fail(error.listing if terminal.everything else error.text)
        return 1
    except KeyboardInterrupt:
        terminal.fail(tr("Interrupted."))
        return 130
    except BrokenPipeError:  # Whatever was reading the output, such as `head`, has gone.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return code
