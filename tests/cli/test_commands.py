"""Each command's output and exit code."""

import shutil
from pathlib import Path

import pytest
from files import contents, edit, read_csv

pytestmark = pytest.mark.usefixtures("workspace")
PURLINS = ("data/raw/purlin_uplift.csv", "--tested", "tested_lb_ft", "--predicted", "mbma_lb_ft")
BOTH = ("run", "pipelines/purlins.toml", "pipelines/flanges.toml", "--no-report")
FLANGES, OUT = Path("data/raw/flange_tests.csv"), Path("data/processed")


def test_calibrate_prints_its_table_and_writes_only_when_asked(phical):
    before = contents(".")
    done = phical("calibrate", *PURLINS, "--group", "profile", "--formats", "sgst,aisi")
    assert done.code == 0 and "0.867" in done.out and "AISI" in done.out
    assert contents(".") == before
    assert phical("calibrate", *PURLINS, "--out", "mine", "--no-report").code == 0
    assert read_csv("mine/factors.csv").phi[0] == pytest.approx(0.86724, abs=5e-6)
    assert not Path("mine/report.html").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        (),
        ("run",),
        ("calibrate", *PURLINS, "--bins", "0,1"),
        ("calibrate", *PURLINS, "--by", "1", "--bins", "1,0"),
        (*BOTH, "other/flanges.toml"),
    ],
)
def test_bad_usage_exits_with_2(phical, arguments):
    assert phical(*arguments).code == 2


def test_validate_writes_nothing_and_names_the_fault(phical):
    before = contents(".")
    done = phical("validate", *sorted(Path("pipelines").glob("*.toml")))
    assert done.code == 0 and "53 synthetic specimens" in done.out and contents(".") == before
    edit(FLANGES, "62.1", "6z.1")
    done = phical("validate", "pipelines/flanges.toml")
    assert done.code == 1 and f'{FLANGES}, line 2, column b_mm: "6z.1" is not a number.' in done.err


def test_an_unchanged_study_is_skipped_by_content(phical):
    first = phical(*BOTH)
    assert first.code == 0 and "SYNTHETIC" in first.out and "\x1b" not in first.out + first.err
    FLANGES.write_bytes(FLANGES.read_bytes())
    again = phical(*BOTH)
    assert again.out.count("skipped") == 2 and again.err == first.err
    edit(FLANGES, "440.846", "450.846")
    done = phical(*BOTH).out
    assert f"skipped: {OUT / 'purlins'}" in done and f"Wrote {OUT / 'flanges'}" in done
    assert "skipped" not in phical(*BOTH, "--force").out
    assert "skipped" not in phical(*BOTH, "--lang", "ja").out


def test_a_changed_study_file_or_a_spoilt_output_is_run_again(phical):
    phical(*BOTH)
    edit("pipelines/flanges.toml", "v_m = 0.11", "v_m = 0.12")
    edit(OUT / "purlins" / "factors.csv", "zee", "edited")
    assert "skipped" not in phical(*BOTH).out


def test_a_failing_study_keeps_its_outputs_and_stops_no_other(phical):
    phical(*BOTH)
    before = contents(OUT / "purlins")
    edit("data/raw/purlin_uplift.csv", "138", "l38")
    done = phical(*BOTH, "--force")
    assert done.code == 1 and f"Wrote {OUT / 'flanges'}" in done.out
    assert contents(OUT / "purlins") == before


def test_changes_and_diff_say_what_moved(phical):
    phical(*BOTH)
    shutil.copytree(OUT, "old")
    assert phical("diff", "old", OUT).code == 0
    edit(FLANGES, "440.846", "480")
    edit(FLANGES, "SYN-F002", "SYN-NEW")
    phical(*BOTH)
    old, new = (read_csv(Path(folder, "flanges", "table_4_4.csv")).phi[0] for folder in ("old", OUT))
    changes = (OUT / "flanges" / "changes.md").read_text(encoding="utf-8")
    printed = phical("diff", "old/flanges", OUT / "flanges").out
    for line in (
        "## Added (1)\n\n| Specimen |\n| --- |\n| SYN-NEW |",
        "## Removed (1)\n\n| Specimen |\n| --- |\n| SYN-F002 |",
        "| SYN-F001 | sigma_u_mpa | 440.846 | 480.0 |",
        f"| table_4_4 | jshb | phi | {old:.6f} | {new:.6f} | {new - old:+.6f} |",
    ):
        assert line in changes and line in printed
    assert phical("diff", "old", OUT, "--tolerance", abs(new - old) / 2).code == 3
    assert phical("diff", "old", OUT, "--tolerance", 0.5).code == 0
    assert phical("diff", "old", "pipelines").code == 1


def test_rows_with_no_id_are_matched_by_content(phical):
    for rows in ("110,100\n120,100\n105,100\n98,100", "120,100\n105,100\n98,100"):
        Path("plain.csv").write_text(f"t,p\n{rows}")
        phical("calibrate", "plain.csv", "--tested", "t", "--predicted", "p", "--out", "mine", "--no-report")
    changes = Path("mine/changes.md").read_text(encoding="utf-8")
    assert "Removed (1)" in changes and "| line 2 |" in changes and "Edited" not in changes


def test_real_tests_that_replace_the_stand_ins_are_not_called_synthetic(phical):
    phical(*BOTH)
    FLANGES.write_text("specimen_id,b_mm,t_mm,fy_mpa,sigma_u_mpa\nA,90,9,315,330\nB,91,9,315,320")
    assert "SYNTHETIC" not in phical(*BOTH).out
    changes = (OUT / "flanges" / "changes.md").read_text(encoding="utf-8")
    assert "The old values are from synthetic data." in changes and "SYNTHETIC" not in changes


def test_repeated_options_add_up(phical):
    options = ("--group", "profile", "--group", "mbma_lb_ft > 150", "--formats", "aisi", "--formats", "lrfd")
    out = phical("calibrate", *PURLINS, *options).out
    assert all(word in out for word in ("zee / 1", "AISI", "LRFD"))


@pytest.mark.parametrize("out", ["mine", "."])
def test_a_run_deletes_only_its_own_files(phical, out):
    theirs = {"notes.txt": b"keep", "figures/sketch.svg": b"mine", "factors.csv": b"typed"}
    for name, content in theirs.items():
        Path(out, name).parent.mkdir(exist_ok=True)
        Path(out, name).write_bytes(content)
    assert "kept as factors.kept1.csv" in phical("calibrate", *PURLINS, "--out", out).err
    phical("calibrate", *PURLINS, "--out", out, "--no-report")
    theirs["factors.kept1.csv"] = theirs.pop("factors.csv")
    left = contents(out)
    assert theirs.items() <= left.items()
    assert [name for name in left if name.endswith((".svg", ".html"))] == ["figures/sketch.svg"]


def test_init_overwrites_nothing(phical):
    FLANGES.write_text("my tests")
    done = phical("init", ".")
    assert done.code == 0 and "already there" in done.err and FLANGES.read_text() == "my tests"
