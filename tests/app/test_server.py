"""The workbench's addresses: who may ask, what may be written, and what is served."""

import json
import re
from pathlib import Path
from urllib.parse import quote

import pytest
from files import contents, edit

from phical.app import bench as running
from phical.app.server import Server
from phical.errors import InputError, OutputError
from phical.ingest import grid

PULLS = {"name": "pulls"}
NEW = {"file": "pulls.csv", "changes": {"tested": "load_kn", "predicted": "capacity_kn"}}


def test_only_the_printed_address_is_answered(bench):
    ask, before = bench.request, contents(".")
    assert bench.host.startswith("127.0.0.1:") and len(bench.address.split("/")[3]) >= 32
    assert ask("").status == ask("", Origin=f"http://{bench.host}").status == 200
    assert "default-src 'none'" in ask("").headers["Content-Security-Policy"]
    for path, body in [
        ("", None),
        ("static/study.js", None),
        ("save", NEW | {"save_as": "x"}),
        ("upload?name=a", b"a"),
    ]:
        assert ask(path, body, prefix="/").status == ask(path, body, prefix="/%C3%A9/").status == 403
        assert ask(path, body, prefix=f"/{bench.address.split('/')[3][:-1]}/").status == 403
        assert ask(path, body, Host="elsewhere.example").status == 403
        for origin in ("http://elsewhere.example", "null", "http://127.0.0.1:1"):
            assert ask(path, body, Origin=origin).status == 403
    assert contents(".") == before


def test_it_needs_a_workspace_and_a_free_port(bench, tmp_path):
    with pytest.raises(InputError, match="phical init"):
        Server(tmp_path / "data")
    with pytest.raises(OutputError, match=bench.host):
        Server(tmp_path, int(bench.host.split(":")[1]))


def test_nothing_outside_the_workspace_is_served_or_written(bench, tmp_path_factory):
    ask, outside = bench.request, tmp_path_factory.mktemp("outside")
    (outside / "report.html").write_text("private")
    (outside / "s.toml").write_text("title = 'private'")
    Path("data/processed").mkdir()
    Path("data/processed/pulls").symlink_to(outside)
    Path("pipelines/linked.toml").symlink_to(outside / "s.toml")
    Path("data/raw/linked.csv").symlink_to(outside / "report.html")
    before = contents(outside)
    stamp = ask("look", PULLS).json["stamp"]
    answers = [
        ask("published/pulls/report.html"),
        ask(f"published/beams/{quote(str(outside / 'report.html'), safe='')}"),
        ask("published/beams/..%2F..%2Fraw%2Fpulls.csv"),
        ask("publish", PULLS | {"stamp": stamp}),
        ask("save", NEW | {"save_as": "../../escaped"}),
        ask("save", NEW | {"save_as": "linked"}),
    ]
    assert [answer.status for answer in answers] == [400] * len(answers)
    looks = [
        {"name": "linked"},
        {"file": "linked.csv"},
        {"file": str(outside / "report.html")},
        PULLS | {"changes": {"data.file": str(outside / "report.html")}},
    ]
    assert not any(
        "private" in answer.text for answer in (*answers, ask(""), *(ask("look", each) for each in looks))
    )
    assert contents(outside) == before


def test_an_upload_replaces_nothing_and_obeys_the_readers_limits(bench, monkeypatch):
    ask, original, other = bench.request, bench.raw.read_bytes(), b"a,b\n1,2\n"
    assert ask("upload?name=pulls.csv", original).json == {"file": "pulls.csv"}
    assert ask("upload?name=pulls.csv", other).json == {"file": "pulls-2.csv"}
    assert ask("upload?name=..%2F..%2Fup.csv", other).json == {"file": "up.csv"}
    assert bench.raw.read_bytes() == original and Path("data/raw/pulls-2.csv").read_bytes() == other
    before = contents(".")
    assert "cannot be the name" in ask("upload?name=.hidden", other).text
    assert "broken.xlsx" in ask("upload?name=broken.xlsx", b"PK\x03\x04 no workbook").text
    monkeypatch.setattr(grid, "MAX_FILE_BYTES", 7)
    assert "limit" in ask("upload?name=large.csv", other).text
    assert "limit" in ask("upload?name=large.csv", iter([other[:4], other[4:]])).text
    assert contents(".") == before


def test_a_save_keeps_comments_and_overwrites_nothing_unseen(bench):
    ask = bench.request
    seen = ask("look", PULLS).json["seen"]
    edit(bench.study, "# Synthetic pull tests.", "# Synthetic pull tests, checked.")
    meanwhile, change = (
        bench.study.read_text(),
        PULLS | {"changes": {"exclude.S1": "slipped", "material.m_m": "1"}},
    )
    assert "has changed" in ask("save", change | {"seen": seen}).text
    assert "another file has this name" in ask("save", NEW | {"save_as": "pulls"}).text
    assert bench.study.read_text() == meanwhile
    assert ask("save", change | {"seen": ask("look", PULLS).json["seen"]}).status == 200
    saved = bench.study.read_text()
    assert saved.startswith(meanwhile) and 'S1 = "slipped"' in saved and "m_m = 1\n" in saved


def test_a_new_study_that_fails_is_not_saved(bench):
    answer = bench.request("save", {"file": "pulls.csv", "changes": {"tested": "lod_kn"}, "save_as": "new"})
    assert "lod_kn" in answer.text and not Path("pipelines/new.toml").exists()


def test_a_file_that_changes_while_it_is_read_is_neither_shown_nor_published(bench, monkeypatch):
    stamp, outcome = bench.request("look", PULLS).json["stamp"], running._outcome

    def overtaken(study, report):
        found = outcome(study, report)
        edit(bench.raw, "S5,South,140", "S5,South,1400")
        return found

    monkeypatch.setattr(running, "_outcome", overtaken)
    assert bench.request("look", PULLS).json == {"state": "changing", "stamp": "", "pieces": {}}
    assert "Nothing was published" in bench.request("publish", PULLS | {"stamp": stamp}).text
    assert not Path("data/processed").exists()


@pytest.mark.parametrize(
    "text", ["tested = ", "data = 3", "exclude = 3\ntables = 3", "material = [1]\n[data]\nfile = 3"]
)
def test_a_broken_study_is_listed_and_its_fault_shown(bench, text):
    bench.study.write_text(text)
    view = bench.request("look", PULLS).json
    assert view["state"] == "failed" and "<li>" in view["pieces"]["faults"]
    assert "name=pulls" in bench.request("").text and "name=girder" not in bench.request("").text


def test_text_from_files_stays_text(bench):
    tag = "<img src=x>"
    edit(bench.raw, "S1,North", f"{tag},{tag}")
    edit(bench.raw, "lab", f"{tag}lab")
    edit(bench.study, "tested =", f"title = '{tag}'\ngroup = '`{tag}lab`'\ntested =")
    shown = [bench.request(""), bench.request(f"study?name={quote(tag)}"), bench.request("look", PULLS)]
    shown.append(bench.request("specimen", PULLS | {"specimen": tag, "changes": {f"exclude.{tag}": tag}}))
    edit(bench.raw, "110", tag)
    shown.append(bench.request("look", PULLS))
    assert all("&lt;img src=x&gt;" in each.text and tag not in each.text for each in shown)


def test_the_readers_question_comes_before_any_column_is_picked(bench):
    assert bench.request("upload?name=bare.csv", b"1,110,100\n2,120,100\n3,130,100\n").status == 200
    assert '{"data.header": "none"}' in bench.request("look", {"file": "bare.csv"}).json["pieces"]["faults"]
    view = bench.request("look", {"file": "bare.csv", "changes": {"data.header": "none"}}).json
    assert view["state"] == "waiting" and '<option value="B">' in view["pieces"]["controls"]


def test_a_button_takes_every_step_of_a_remedy(bench):
    edit(bench.raw, "140", "NR")
    button = re.search("data-set='(.*?)'", bench.request("look", PULLS).json["pieces"]["faults"])
    view = bench.request("look", PULLS | {"changes": json.loads(button[1])}).json
    assert view["state"] == "current" and "1.150" in view["pieces"]["answer"]


def key_of(bench, specimen, asked=PULLS):
    html = bench.request("specimen", asked | {"specimen": specimen}).json["html"]
    return re.search('data-specimen="(.*?)"', html)[1]


def test_an_exclusion_keeps_to_its_row_in_a_file_without_ids(bench):
    def look(*loads):
        bench.raw.write_text("load_kn,capacity_kn\n" + "".join(f"{load},100\n" for load in loads))
        return bench.request("look", PULLS | {"changes": changes, "quick": True}).json

    changes = {}
    look(100, 110, 120, "300.50")
    changes = {f"exclude.{key_of(bench, 'line 5')}": "slipped"}
    assert "1.100" in look(100, 110, 120, "300.50")["pieces"]["answer"]
    assert "1.050" in look(90, 300.5, 100, 110, 120)["pieces"]["answer"]
    faults = look(100, 110, 120, 130)["pieces"]["faults"]
    assert "has been edited or removed" in faults and 'data-restore="line 5 #' in faults


def test_what_one_tab_tries_out_is_not_shown_in_another(bench):
    bench.request("look", PULLS)
    bench.request("look", PULLS | {"changes": {"tested": "load_kn * 1.25"}})
    assert "<td>1.4</td>" in bench.request("specimen", PULLS | {"specimen": "S5"}).json["html"]
    edit(bench.raw, "140", "150")
    assert "<td>1.5</td>" in bench.request("specimen", PULLS | {"specimen": "S5"}).json["html"]
    edit(bench.raw, "150", "15o")
    assert "<td>" not in bench.request("specimen", PULLS | {"specimen": "S5"}).json["html"]
    assert "1.200" in bench.request("look", PULLS).json["pieces"]["answer"]


def test_the_controls_tell_the_truth_about_a_formats_own_table(bench):
    bench.study.write_text(bench.study.read_text() + "[sgst]\nm_m = 1.07\n[aisi]\nv_m = 0.1\n")
    pieces = bench.request("look", PULLS).json["pieces"]
    assert 'name="sgst.m_m" value="1.07"' in pieces["controls"] and '"aisi" checked' in pieces["controls"]
    assert "AISI" in pieces["answer"]
    unticked = bench.request("look", PULLS | {"changes": {"formats": []}}).json
    assert unticked["changed"] and "AISI" not in unticked["pieces"]["answer"]
    assert not bench.request("look", PULLS | {"changes": {"sgst.m_m": "１．０７"}}).json["changed"]


def test_several_files_are_pooled(bench):
    Path("data/raw/more.csv").write_text("specimen_id,lab,load_kn,capacity_kn\nT1,West,180,100\n")
    view = bench.request("look", NEW | {"file": ["pulls.csv", "more.csv"]}).json
    assert "1.300" in view["pieces"]["answer"] and 'name="group" value="source"' in view["pieces"]["controls"]
