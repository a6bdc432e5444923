"""The output that the README shows is what its command prints."""

import re
import shlex

from files import ROOT

SHOWN = re.compile(r"^(phical [^\n]*)\n```\n\n```text\n(.*?)^```", re.MULTILINE | re.DOTALL)


def test_the_readme_shows_what_its_command_prints(workspace, phical):
    [(command, shown)] = SHOWN.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    done = phical(*shlex.split(command)[1:])
    assert done.code == 0
    assert done.out + done.err == shown
