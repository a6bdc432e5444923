"""Every example in the README and the docs, run in a fresh workspace in the order of its page."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from files import ROOT, SHIPPED
from stated import assert_stated, holds

from phical import run_study
from phical.calibration.aisi import Aisi
from phical.calibration.en1990 import En1990
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst
from phical.mechanics.curves import CURVES

GUIDE = Path("data/raw/README.md")
PAGES = [ROOT / "README.md", *ROOT.glob(GUIDE.as_posix()), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These are only validated here: tests/validation runs them, the column and the plate in part.
# tests/cli/test_installed.py installs the package.
SLOW = re.compile(r"run (pipelines/(girder|pier|column|plate|moving_load)\.toml)")
SET_UP = re.compile(r"\S*pip install |py -m venv |\. \.venv/bin/activate")


class Page:
    """One method for each language of example."""

    def __init__(self, phical):
        self.phical, self.names, self.study = (
            phical,
            {},
            Path("pipelines/purlins.toml").read_text(encoding="utf-8"),
        )

    def python(self, code):
        exec(code, self.names)

    def toml(self, text):
        """A block with no `kind` adds to the study before it."""
        self.study = text if re.search(r"^kind =", text, re.MULTILINE) else f"{self.study}\n{text}"
        path = Path(text.split()[1] if text.startswith("# pipelines/") else "pipelines/example.toml")
        path.write_text(coarse(self.study), encoding="utf-8")
        assert run_study(path, report=False).tables

    def sh(self, text):
        for line in text.replace("\\\n", "").splitlines():
            words = shlex.split(SLOW.sub(r"validate \1", line), comments=True)
            if words[0] == "phical":
                done = self.phical(*words[1:])
                assert done.code == 0, done.err
            elif words[0] == "make" and words[1] != "calibrate":
                assert shell(f"make --dry-run -C {shlex.quote(str(ROOT))} {words[1]}")
            elif not SET_UP.match(line):
                shell(line)

    def crontab(self, text):
        Path("phical").symlink_to(".")
        assert shell(text.split(maxsplit=5)[5]) == ""
        assert Path("last.log").read_text(encoding="utf-8").endswith("No changes.\n")

    def yaml(self, text):
        self.sh("\n".join(re.findall(r"- run: (.*)", text)))

    def bat(self, text):
        self.sh(text.replace(".venv\\Scripts\\", "").replace("\\", "/").strip() + " --no-report")


def coarse(study):
    """The plates' β takes a minute. With the deflection and R held it takes one analysis a plate; test_plate.py frees them."""
    study = re.sub(r"(w_mm = .*cov = )[\d.]+", r"\g<1>0", study)
    return study.replace("[reliability]", "[reliability]\nr_follows_fy = false")


def shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        shell=True,
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": path, "HOME": str(Path.cwd())},
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def leads_somewhere(page, link):
    """An analyst may have deleted a study, a data file or their guide from the clone."""
    target = os.path.relpath(page.parent / link, ROOT)
    return (ROOT / target).exists() or (SHIPPED / target).exists() or Path(target) == GUIDE


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_examples_run_and_links_lead_somewhere(path, workspace, phical, monkeypatch):
    monkeypatch.setenv("ARGS", "--no-report")
    if path.name == "scheduling.md":  # One study will do: the README's `make calibrate` runs all three.
        for name in ("beams", "flanges"):
            Path(f"pipelines/{name}.toml").unlink()
    (workspace / ".venv").symlink_to(sys.prefix)
    monkeypatch.setattr("phical.mechanics.curves.CURVES", dict(CURVES))
    text, page = path.read_text(encoding="utf-8"), Page(phical)
    for language, example in BLOCK.findall(text):
        if language not in ("text", "console"):  # tests/studies/test_plate.py runs the console example.
            getattr(page, language)(example)
    links = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", text))
    assert [link for link in links if not leads_somewhere(path, link)] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize(
    ("words", "defaults", "keys"),
    [
        ("`[sgst]`", Sgst(), "m_m v_m f_m v_f phi_1 k_r"),
        ("`c_phi`", Aisi(), "c_phi beta_0 v_q m_m v_m f_m v_f v_p_min"),
        ("`alpha`", Lrfd(), "alpha beta"),
        ("`v_j`", En1990(), "v_j mean_over_nominal"),
    ],
)
def test_the_stated_defaults_are_the_formats_own(words, defaults, keys):
    page = "docs/method.md" if isinstance(defaults, Sgst) else "docs/formats.md"
    assert_stated(page, words, *np.hstack([getattr(defaults, key) for key in keys.split()]))


@pytest.mark.parametrize(
    ("passage", "right"),
    [
        ("Of 1,037 tests, φ is 1.083 and moves by −2.4e-7.", True),
        ("| 1037 | 4.1 | 1.08 | -2.41e-7 |", True),
        ("Of 1,037 tests, φ is 1.082 and moves by −2.4e-7.", False),
        ("Of 1,037 tests, φ is in row 1 and moves by −2.4e-7.", False),
        ("Of 1,037 tests, φ is 1.083 and moves by 2.4e-7.", False),
        ("φ is 1.083 for 1,037 tests and moves by −2.4e-7.", False),
    ],
)
def test_a_stated_figure_may_be_reworded_but_not_changed(passage, right):
    assert holds(passage, [1037, 1.08255, -2.408e-7]) == right
