"""Study → workbook → study loses nothing."""

import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analysis import analyse
from engine.formats import as_workbook, read_any
from engine.formats.sheets.columns import fields_of, items_of, part_among
from engine.formats.workbook.layout import layouts
from engine.formats.workbook.reading import read_source
from engine.formats.workbook.writing import write_workbook
from engine.study.criteria import default_matrix
from engine.study.parts import Element, Part, as_document
from engine.study.reading import load
from engine.study.schema import Study
from studies.examples import SUMMARIES, example
from tests.engine.worked_cases import CASES
from tests.formats.books import normal, opened

TEXTS = [
    "=1+1", "+A1", "-5", "@SUM(A1)", "'quoted", "#N/A", "TRUE", "1/3", "2024-01-02", "007", "", "a\nb", "a\r\nb",
    "a\tb", "bell\a", "_x0041_", "_x005F_x0041_", "ax005F_b", 'json:"x"', "long:1", "{a: b}", "[1]", "a  b", "\uffff",
    "漏れ 🔥", "word " * 9000 + "end", "🔥\a" * 20000,
]  # fmt: skip
IDS = ["007", "1.10", "1e5", "=A", "a,b", "a;b", "(none)", "[x]", "json:1", "Notes", "Event", "Id", "1-2", "TRUE"]
NUMBERS = [0.1 + 0.2, 1 / 3, 0.12345678901234568, 5e-324, 1e-300, 0.9999999999999999, 0.125]
AWKWARD = {
    "format": 1,
    "title": "=cmd|' /C calc'!A0",
    "scale": [
        {"id": "1", "label": "Low to none", "shape": [0, 0.1, 0.2]},
        {"id": "2", "label": "probability 0.5", "shape": [0.2, 0.5, 0.7]},
        {"id": "1-2", "shape": [0.7, 0.9, 1]},
    ],
    "experts": [{"id": id} for id in IDS],
    "events": [
        *({"id": f"T{index}", "label": text, "probability": 0.1} for index, text in enumerate(TEXTS)),
        *({"id": f"N{index}", "probability": number} for index, number in enumerate(NUMBERS)),
        *({"id": id, "ratings": {id: "1-2"}, "rationales": {id: text}} for id, text in zip(IDS, TEXTS, strict=False)),
        {"id": "MIXED", "ratings": {"007": {"between": ["1", "2"]}, "1.10": 0.5, "1e5": "2"}, "rationales": {}},
        {"id": "WIDE", "frequency": [1.125, 1000, 8760.5], "unit": "per year"},
        {"id": "OPEN", "ratings": {}},
    ],
    "gates": [{"id": f"G{id}", "type": "or", "inputs": [id]} for id in IDS],
    "event_trees": [{"id": "1.20", "initiator": "WIDE", "outcomes": [{"id": "ALL", "path": []}]}],
}


def complete():
    """A study with every key of the schema somewhere."""
    study = as_document(example("gas-release"))
    study |= {"source": "Invented", "scale": as_document(example("gas-release").terms)}
    study["risk_matrix"] = as_document(default_matrix("per year"))
    study["method"] |= {
        "pairwise": {"E1": {"E2": 1 / 3, "E3": 2.5}, "E4": {"E1": 9}},
        "profile_scores": {
            "title": {"Engineer": 3, "Technician": 2, "Senior academic": 5, "Worker": 1},
            "years": [{"from": 0, "score": 1}],
            "education": {"Master": 4, "HND": 2, "PhD": 5, "School": 1},
        },
    }
    study["experts"][0]["weight"] = 2
    study["events"] += [
        {"id": "WORN", "rate": 1e-5, "mission_time": 24, "repair_rate": 0.1},
        {"id": "ASKED", "question": "How likely?", "conditions": "At night", "rationales": {"E1": "Seen it"}}
        | {"ratings": {"E1": [0.1, 0.2, 0.3, 0.4], "E2": 0.6}},
    ]
    limits = {"acceptable": 1e-3, "tolerable": 1e-2}
    study["gates"].append({"id": "VOTE", "type": "atleast", "k": 1, "inputs": ["WORN", "not ASKED"], "limits": limits})
    outcome = {"id": "ONLY", "path": [], "severity": "major", "loss": [1, 2, 5], "loss_unit": "days"}
    study["event_trees"].append({"id": "SECOND", "initiator": "OPENING", "outcomes": [outcome]})
    for _, part in parts_of(study, Study):
        if "id" in part:
            part |= {key: part.get(key) or f"{key} of {part['id']}" for key in ("label", "description", "source")}
    return normal(study)


def parts_of(value, kind, route=()):
    yield route, value
    for key, kinds in fields_of(kind):
        if inner := part_among([*kinds, *(item for one in kinds for item in items_of(one))]):
            for part in value[key] if isinstance(value.get(key), list) else [value.get(key)]:
                if isinstance(part, dict):
                    yield from parts_of(part, inner, (*route, key))


def keys_in(kind):
    for key, kinds in fields_of(kind):
        yield kind, key
        if inner := part_among([*kinds, *(item for one in kinds for item in items_of(one))]):
            yield from keys_in(inner)


def kind_at(route):
    kind = Study
    for key in route:
        kinds = dict(fields_of(kind))[key]
        kind = part_among([*kinds, *(item for one in kinds for item in items_of(one))])
    return kind


@pytest.fixture(scope="module")
def documents():
    cases = {file.stem: as_document(load(file)) for file in (CASES / "core").glob("*.yaml")}
    examples = {name: as_document(example(name)) for name in SUMMARIES}
    return cases | examples | {"awkward": normal(AWKWARD), "complete": complete()}


def assert_same(content, name, document):
    study = read_any(content, open_panel=True)
    assert as_document(study) == document, name
    if name in SUMMARIES:
        assert analyse(study) == analyse(example(name)), name


def test_every_key_of_the_schema_is_tried():
    """When this fails, give the new key a value in `complete`, and the tests below show that it is carried."""
    tried = {(kind_at(route), key) for route, part in parts_of(complete(), Study) for key in part}
    assert set(keys_in(Study)) - tried == set()


def test_nothing_is_lost(documents):
    for name, document in documents.items():
        assert_same(as_workbook(document), name, document)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed (Debian: libreoffice-calc).")
def test_nothing_is_lost_when_libreoffice_saves_it(documents, tmp_path):
    for name, document in documents.items():
        (tmp_path / f"{name}.xlsx").write_bytes(as_workbook(document))
    profile, out = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "saved"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", out, *tmp_path.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for name, document in documents.items():
        assert_same((out / f"{name}.xlsx").read_bytes(), name, document)


def test_text_is_never_a_formula_or_a_number(documents):
    book = opened(as_workbook(documents["awkward"]))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert {(cell.data_type, cell.number_format) for cell in book["Events"]["A"]} == {("s", "@")}


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.text(st.characters(min_codepoint=1, exclude_categories=["Cs"])), st.floats(0, 1)), min_size=1)
)
def test_any_text_and_number_survives(pairs):
    events = [{"id": f"X{index}", "label": text, "probability": value} for index, (text, value) in enumerate(pairs)]
    document = normal({"format": 1, "events": events})
    assert as_document(read_any(as_workbook(document))) == document


def test_keys_that_the_schema_may_gain_need_no_change_here():
    class Record(Part):
        count: int = 0

    class Scenario(Element):
        set: dict[str, float] | None = None
        observed: tuple[str, ...] = ()
        records: tuple[Record, ...] = ()
        leak: float | str | None = None

    class Calibration(Part):
        cutoff: float = 0
        questions: tuple[Scenario, ...] = ()

    class Timeline(Part):
        step: float = 1
        calibration: Calibration | None = None

    class Later(Study):
        scenarios: tuple[Scenario, ...] = ()
        timeline: Timeline | None = None

    # As in any study file, what a key's number is given as makes no difference to validation.
    scenario = {"id": "S", "set": {"007": "0.5"}, "observed": ["not A"], "records": [{"count": "1"}], "leak": "007"}
    document = {
        "format": 1,
        "events": [{"id": "A", "probability": 0.5}],
        "scenarios": [scenario],
        "timeline": {"step": 24, "calibration": {"cutoff": 0.01, "questions": [{"id": "Q", "leak": "[x]"}]}},
    }
    content = write_workbook(document, layouts(Later))
    assert {"Scenarios", "Timeline", "Questions"} < set(opened(content).sheetnames)
    assert read_source(content, layouts(Later)).document == document
