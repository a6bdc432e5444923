"""Windows's documented rules, imitated: read-only marks, held files, backslashes, wildcards and code pages."""

import errno
import io
import itertools
import os
import shutil
import stat
import sys
from pathlib import Path

import pytest
from files import contents, edit, read_csv

from phical.cli import main
from phical.publish import disk, folder, index

STUDY = 'tested = "test"\npredicted = "calc"\n'
RUN = ("run", "one.toml", "--no-report")
HERE = (
    "calibrate",
    "../raw/tests.csv",
    "--tested",
    "test",
    "--predicted",
    "calc",
    "--no-report",
    "--out",
    ".",
)
OUT = Path("data/processed")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    """Synthetic tests, whose mean ratio is 1.1."""
    monkeypatch.chdir(tmp_path)
    Path("raw").mkdir()
    Path("raw/tests.csv").write_text(
        "test,calc,kind\n100,100,圧延\n120,100,圧延\n105,100,溶接\n115,100,溶接\n", "utf-8"
    )
    Path("one.toml").write_text(STUDY + 'data.file = "raw/tests.csv"')


def read_only(path):
    return os.path.lexists(path) and not os.lstat(path).st_mode & stat.S_IWUSR


def mark_read_only(*paths):
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)


class Windows:
    """Refuses what Windows refuses. `held` gives the seconds for which a file of each name stays open elsewhere."""

    def __init__(self, monkeypatch):
        self.held, self.clock = {}, 0.0
        monkeypatch.setattr(folder, "_exchange", lambda *_: False)
        monkeypatch.setattr(disk.time, "sleep", self.sleep)
        for name in ("rename", "replace", "unlink", "rmdir", "open"):
            monkeypatch.setattr(os, name, self.ruled(name, getattr(os, name)))

    def sleep(self, seconds):
        self.clock += seconds

    def in_use(self, path):
        return any(
            self.held.get(file.name, 0) > self.clock and file.exists() for file in (path, *path.rglob("*"))
        )

    def refuses(self, name, path, other=None, *_):
        if name == "open":
            return (
                other & (os.O_RDWR | os.O_WRONLY)
                and path.is_file()
                and (read_only(path) or self.in_use(path))
            )
        if name == "rename":
            return self.in_use(path) or os.path.lexists(other)
        if name == "replace":
            return self.in_use(path) or self.in_use(Path(other)) or read_only(other)
        return self.in_use(path) or read_only(path)

    def ruled(self, name, call):
        def change(path, *rest, **options):
            if self.refuses(name, Path(path), *rest):
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return call(path, *rest, **options)

        return change


@pytest.fixture
def windows(monkeypatch):
    return Windows(monkeypatch)


@pytest.fixture(params=["swapped", "working folder"])
def rerun(request, phical, monkeypatch):
    """A command and the folder that it has written, with a user's file in it; the data has since been edited."""
    command, out, data = RUN, OUT.resolve() / "one", Path("raw/tests.csv").resolve()
    if request.param == "working folder":
        command, out = HERE, Path("here").resolve()
        out.mkdir()
        monkeypatch.chdir(out)
    assert phical(*command).code == 0
    (out / "mine").mkdir()
    (out / "mine/notes.txt").write_text("mine")
    edit(data, "120", "160")
    return command, out


def leftovers(out):
    return [path for path in out.parent.rglob(".*") if path.suffix != ".lock"]


def test_read_only_marks_stop_no_run_and_a_users_file_keeps_its_own(phical, windows, rerun):
    command, out = rerun
    for again in ((), ("--lang", "ja")):
        mark_read_only(out, *out.rglob("*"), *out.parent.glob(".*.lock"))
        if out == Path.cwd():  # Unlike Linux, Windows lets a read-only folder be written in.
            out.chmod(0o755)
        assert phical(*command, *again).code == 0
        assert read_csv(out / "factors.csv").p_m[0] == pytest.approx(1.2)
        assert not leftovers(out) and read_only(out / "mine/notes.txt")


@pytest.mark.parametrize("stage", ["old", "swap", "writing"])
def test_read_only_leftovers_are_cleared(phical, windows, stage):
    phical(*RUN)
    left = Path(shutil.copytree(OUT / "one", OUT / f".one.{stage}"))
    mark_read_only(left, *left.iterdir())
    assert phical(*RUN, "--force").code == 0 and not leftovers(OUT / "one")


@pytest.mark.parametrize("name", ["changes.md", "factors.csv", "manifest.json", ".one.lock"])
def test_a_virus_scanner_is_waited_for(phical, windows, rerun, name):
    command, out = rerun
    windows.held[name] = 2
    assert phical(*command).code == 0 and not leftovers(out)
    assert read_csv(out / "factors.csv").p_m[0] == pytest.approx(1.2)


@pytest.mark.parametrize("name", ["*.xlsx", "factors.csv", "manifest.json"])
def test_a_file_open_in_excel_leaves_the_old_set_whole(phical, windows, rerun, name):
    command, out = rerun
    before, (held,) = contents(out), out.glob(name)
    windows.in_use = lambda path: held.is_relative_to(path.resolve())
    done = phical(*command)
    assert done.code == 1 and "open in Excel" in done.err
    assert contents(out) == before and not leftovers(out)
    del windows.in_use
    assert phical(*command).code == 0


@pytest.mark.parametrize("lasting", [False, True])
def test_the_working_folder_recovers_from_a_fault_at_any_step(phical, windows, monkeypatch, lasting):
    """A lasting fault stops the clearing up too, as a kill does."""
    Path("here").mkdir()
    monkeypatch.chdir("here")
    phical(*HERE)
    edit("../raw/tests.csv", "120", "160")
    old = contents(".")
    phical(*HERE[:-1], "../new")
    new = contents("../new")

    def full(_):
        raise OSError(errno.ENOSPC, "No space")

    for step in itertools.count(1):
        steps = itertools.count(1)

        def refuses(name, *_, step=step, steps=steps):
            return name == "rename" and (next(steps) >= step if lasting else next(steps) == step)

        windows.refuses = refuses
        monkeypatch.setattr(disk, "PATIENCE", 0)
        try:
            folder.replace_folder(Path(), lambda to: shutil.copytree("../new", to, dirs_exist_ok=True))
            break
        except folder.OutputError:
            shown = {name: raw for name, raw in contents(".").items() if not name.startswith(".")}
        assert shown.items() <= old.items() or shown.items() <= new.items()
        assert shown == old or (lasting and "manifest.json" not in shown)
        del windows.refuses
        with pytest.raises(folder.OutputError, match="disk is full"):
            folder.replace_folder(Path(), full)
        assert contents(".") == old
    assert step > 2 * len(new) and contents(".") == new


def test_the_index_follows_the_same_rules(phical, windows):
    assert phical("run", "one.toml").code == 0
    page = OUT / index.NAME
    (OUT / ".index.lock").touch()
    mark_read_only(page, OUT / ".index.lock")
    windows.held[".index.writing"] = 1
    assert index.write_index(OUT, "en") == page
    windows.held[index.NAME] = float("inf")
    shutil.copytree(OUT / "one", OUT / "second")
    with pytest.raises(folder.OutputError, match="is open in Excel or another program"):
        index.write_index(OUT, "en")
    windows.held.clear()
    assert "skipped" in phical("run", "one.toml").out
    assert "second/report.html" in page.read_text("utf-8") and not leftovers(OUT / "one")


@pytest.mark.parametrize(
    "line",
    [
        r'data.file = "raw\tests.csv"',
        r'data.file = "raw\\tests.csv"',
        r"data.file = 'raw\tests.csv'",
        r'data = { file = ".\raw\..\raw\tests.csv" }',
        r'data.file = "raw\Users\new.csv"',
        r'data.file = "raw/\u0074ests.csv"',
    ],
)
def test_a_path_may_have_backslashes(phical, line):
    Path("raw/Users").mkdir()
    shutil.copy("raw/tests.csv", "raw/Users/new.csv")
    Path("one.toml").write_text(STUDY + line)
    assert phical(*RUN).code == 0
    assert read_csv(OUT / "one/factors.csv").p_m[0] == pytest.approx(1.1)
    assert "skipped" in phical(*RUN).out


def test_so_may_summaries_printed_tables_and_arguments(phical):
    Path("raw/table.csv").write_text("group,n,p_m,sigma_p\nall,10,1.1,0.1\n")
    Path("raw/book.csv").write_text("row,group,lower,upper,n\nall,all,,,10\n")
    Path("two.toml").write_text(
        '[[tables]]\nname = "t"\nsummaries = "raw\\table.csv"\nprinted = "raw\\book.csv"'
    )
    done = phical("run", r".\two.toml", "--no-report")
    assert done.code == 0, done.err
    assert phical(*RUN, "--data", r"raw\tests.csv").code == 0
    assert "skipped" in phical(*RUN, "--data", "raw/tests.csv").out


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has drives")
@pytest.mark.parametrize("name", [r"C:\Users\lab\tests.csv", r"\\server\share\tests.csv", "D:/tests.csv"])
def test_a_drive_that_is_not_here_is_refused_with_the_way_on(phical, name):
    Path("one.toml").write_text(f'{STUDY}data.file = "{name}"')
    done = phical(*RUN)
    assert done.code == 1 and f'one.toml: "{name}" is on a Windows drive' in done.err


def test_a_backslash_in_other_text_is_refused_with_the_way_on(phical):
    Path("one.toml").write_text(STUDY + r'source = "C:\Users\lab"')
    assert "single quotes" in phical(*RUN).err


@pytest.mark.parametrize("command", [("run", "--no-report"), ("validate",)])
def test_wildcards_need_no_shell(phical, command):
    Path("[2024]").mkdir()
    for name in "ba":
        Path(f"[2024]/{name}.toml").write_text(STUDY + 'data.file = "../raw/tests.csv"')
    done = phical(*command, r"[2024]\*.toml", "--data", "raw/t?sts.*")
    assert done.code == 0 and done.out.index("a.toml" if "validate" in command else "a: ") < 10
    assert "b.toml: valid" in done.out or (OUT / "b/factors.csv").exists()
    done = phical(*command, "none/*.toml", "one.toml")
    assert done.code == 1 and "*.toml: no file matches this pattern." in done.err and "one" in done.out
    assert "count twice" in phical(*command, "one.toml", "--data", "[2024]/*").err


def logged(monkeypatch, encoding, *arguments):
    log = io.TextIOWrapper(io.BytesIO(), encoding)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", log)
        patch.setattr(sys, "stderr", log)
        assert main(arguments) == 0
    return log.buffer.getvalue().decode(encoding)


def test_a_console_with_no_japanese_gets_english(monkeypatch):
    first, skipped = (logged(monkeypatch, "cp1252", *RUN, "--lang", "ja") for _ in range(2))
    assert "1.100" in first and "skipped" in skipped
    assert all("PYTHONIOENCODING" in log and "?" not in log and "\\u" not in log for log in (first, skipped))
    assert "抵抗係数" in (OUT / "one/factors.md").read_text("utf-8")
    assert "抵抗係数" in logged(monkeypatch, "cp932", *RUN, "--lang", "ja")


def test_names_that_a_console_cannot_show_stay_apart(monkeypatch):
    log = logged(monkeypatch, "cp1252", "calibrate", "raw/tests.csv", *HERE[2:6], "--group", "kind")
    assert r"\u5727\u5ef6" in log and r"\u6eb6\u63a5" in log and "?" not in log
