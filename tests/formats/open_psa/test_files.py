"""A model in several files, and files that ask for too much."""

import json

import pytest

import elicitree
from elicitree.cli import main
from engine.study import limits
from engine.study.problems import StudyError
from tests.formats.open_psa.models import event, gate, model, of, points, read, refused, tag
from tests.formats.swelling import event_tree_of_doubling_branches, zipped

TREE = gate("TOP", of("and", "A", "B"))
DATA = tag("opsa-mef", tag("model-data", event("A", 0.5), "\n", event("B", 0.2))).encode()


def xinclude(href):
    return f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}"/>'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "tree.xml").write_bytes(model(TREE))
    (tmp_path / "model" / "data.xml").write_bytes(DATA)
    return tmp_path / "model"


@pytest.mark.parametrize("include", [xinclude("data.xml"), tag("include", file="./data.xml")])
def test_an_included_file_is_read_once(folder, include):
    (folder / "tree.xml").write_bytes(model(TREE, top=[include, include, xinclude("tree.xml")]))
    assert points(elicitree.load(folder / "tree.xml"))["TOP"] == points(elicitree.load(folder))["TOP"] == 0.1


@pytest.mark.parametrize("target", ["../outside.xml", "{outside}", "file://{outside}", "link.xml", "none.xml"])
def test_nothing_outside_the_folder_is_included(folder, target):
    (outside := folder.parent / "outside.xml").write_bytes(DATA)
    (folder / "link.xml").symlink_to(outside)
    (folder / "tree.xml").write_bytes(model(TREE, xinclude(target.format(outside=outside))))
    with pytest.raises(StudyError) as error:
        elicitree.load(folder / "tree.xml")
    assert [(one.code, one.line) for one in error.value.problems] == [("unreadable", 3)]


def test_an_upload_includes_nothing_from_the_disk(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert "not among the model's files" in refused(model(TREE, xinclude("data.xml")))[0].message


def test_a_zip_is_one_model():
    files = {"m/tree.xml": model(TREE, xinclude("sub/data.xml")), "m/sub/data.xml": DATA, "__MACOSX/m/._tree.xml": "x"}
    assert points(read(zipped(files))[0])["TOP"] == 0.1


def test_a_problem_in_one_of_several_files_names_that_file():
    [problem] = refused(zipped({"tree.xml": model(TREE), "data.xml": DATA.replace(b"0.2", b"2")}))
    assert problem.message.startswith("data.xml, line 2: event B: probability 2 is above 1")


@pytest.mark.parametrize(
    "content",
    [
        lambda: zipped({"a.xml": b" " * (limits.FILE_BYTES + 1)}),
        lambda: zipped({f"{index}.xml": DATA for index in range(101)}),
        lambda: model("<a/>" * 1_000_000),
        lambda: model(gate("G", "<not>" * 30_000 + "<event/>" + "</not>" * 30_000)),
    ],
)
def test_a_model_that_expands_past_a_limit_is_refused(content):
    assert refused(content())[0].code == "too-large"


@pytest.mark.parametrize("declaration", ['[<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]', 'SYSTEM "model.dtd"'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_and_outside_references_are_refused(declaration, encoding):
    [problem] = refused(f"<!DOCTYPE opsa-mef {declaration}>\n{DATA.decode()}".encode(encoding))
    assert (problem.line, "<!DOCTYPE>" in problem.message) == (1, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis", "gb2312"])
def test_a_declared_encoding_is_followed(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE opsa-mef>' + model(event("漏", 0.1)).decode()
    assert read(text.encode(encoding))[0].events[0].id == "漏"


def test_an_encoding_for_host_names_is_not_followed():
    text = '<?xml version="1.0" encoding="punycode"?>' + model(event("A", 0.1)).decode()
    assert refused(text.encode("punycode"))[0].code == "encoding"


def test_an_event_tree_is_walked_no_further_than_its_limit_on_paths():
    [problem] = refused(event_tree_of_doubling_branches())
    assert '<define-event-tree name="t"> has more paths than the limit of 10,000' in problem.message


def test_events_are_counted_before_they_are_read():
    members = tag("define-CCF-group", tag("members", "<basic-event/>" * 2))
    [problem] = refused(model("<define-gate/>" * (limits.EVENTS_AND_GATES - 1), members))
    assert "has 50,001 events and gates" in problem.message


def test_files_are_one_study_each_unless_asked_for_together(folder, capsys):
    files = [str(folder / name) for name in ("tree.xml", "data.xml")]
    assert main(["analyse", "--json", *files]) == 2
    assert f'{files[0]}:2: <event name="A"> is not defined' in capsys.readouterr().err

    assert main(["analyse", "--json", "--together", *files]) == 0
    assert json.loads(capsys.readouterr().out)["gates"]["TOP"]["point"] == 0.1
    assert main(["convert", *files, str(folder / "study.yaml")]) == 0
    assert points(elicitree.load(folder / "study.yaml"))["TOP"] == 0.1
