"""Study → workbook → study loses nothing."""

import datetime
import io
import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.analysis import analyse
from engine.formats import as_workbook, read_any
from engine.formats.workbook.layout import layouts
from engine.formats.workbook.reading import read_source
from engine.formats.workbook.writing import write_workbook
from engine.study.criteria import default_matrix
from engine.study.parts import Element, Part, as_document, inner_parts, keys_of, listed_parts
from engine.study.problems import StudyError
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
    "method": {
        "calibration": {"questions": [{"id": id, "answer": 1.125, "quantiles": {id: [-1.125, 1, 1000]}} for id in IDS]}
    },
    "events": [
        *({"id": f"T{index}", "label": text, "probability": 0.1} for index, text in enumerate(TEXTS)),
        *({"id": f"N{index}", "probability": number} for index, number in enumerate(NUMBERS)),
        *({"id": id, "ratings": {id: "1-2"}, "rationales": {id: text}} for id, text in zip(IDS, TEXTS, strict=False)),
        {"id": "MIXED", "ratings": {"007": {"between": ["1", "2"]}, "1.10": 0.5, "1e5": "2"}, "rationales": {}},
        {"id": "WIDE", "frequency": [1.125, 1000, 8760.5], "unit": "per year"},
        {"id": "OPEN", "ratings": {}},
        {"id": "UNSURE", "masses": {}},
        {"id": "1", "masses": {id: {"occurs": 1 / 3, "does_not": 0.125} for id in IDS}, "rationales": {"007": "=1"}},
        {
            "id": "COUNTED",
            "probability": 0.1,
            "prior_weight": 1.125,
            "records": [{"count": 0, "out_of": 8.125, "id": id, "date": "2024-01-02"} for id in IDS],
        },
    ],
    "gates": [
        *({"id": f"G{id}", "type": "or", "inputs": [id]} for id in IDS),
        {"id": "NOISY", "type": "noisy-or", "inputs": IDS, "strengths": {id: id for id in IDS}, "leak": 1.0},
        {"id": "SURE", "type": "noisy-or", "inputs": ["not a,b"], "strengths": {"not a,b": 1.0}, "leak": "1"},
        {"id": "TABLE", "type": "table", "rows": [{"when": IDS, "then": 1 / 3}, {"when": ["not 007"], "then": "1"}]},
    ],
    "scenarios": [{"id": id, "set": {id: 0.125}, "observed": [id]} for id in IDS] + [{"id": "NOTHING"}],
    "event_trees": [
        {
            "id": "1.20",
            "initiator": "WIDE",
            "outcomes": [{"id": "ALL", "path": [], "losses": dict.fromkeys([*IDS, "a: b", "bell\a"], 1.125)}],
        }
    ],
    "loss_units": [{"unit": id, "limits": {"tolerable": 1.125}} for id in IDS],
    "appraisal": {"currency": "007", "years": 1},
    "measures": [
        {"id": id, "changes": [{"outcome": "ALL", "losses": {id: 1.125, "a: b": [1, 2, 3]}}], "due": "2024-01-02"}
        for id in IDS
    ],
}


def complete():
    """A study with every key of the schema somewhere."""
    study = as_document(example("gas-release"))
    study |= {
        "source": "Invented",
        "assumed": {"mission_time": 8760, "units": "A is in doubt.", "tests": "B is late."},
        "scale": as_document(example("gas-release").terms),
    }
    study["risk_matrix"] = as_document(default_matrix("per year"))
    study["method"] |= {
        "judge_by": "worst",
        "proof_tests": "independent",
        "combination": "dempster",
        "pairwise": {"E1": {"E2": 1 / 3, "E3": 2.5}, "E4": {"E1": 9}},
        "calibration": {
            "overshoot": 0.2,
            "cutoff": 0.01,
            "questions": [
                {"id": "Q1", "answer": 0, "quantiles": {"E1": [-2.5, 0, 40], "E2": [-1, 1 / 3, 2]}},
                {"id": "007", "answer": 0.004, "axis": "log", "quantiles": {"E3": [1e-4, 0.01, 0.125]}},
                {"id": "UNASKED", "answer": -1.125},
            ],
        },
        "profile_scores": {
            "title": {"Engineer": 3, "Technician": 2, "Senior academic": 5, "Worker": 1},
            "years": [{"from": 0, "score": 1}],
            "education": {"Master": 4, "HND": 2, "PhD": 5, "School": 1},
        },
    }
    study["experts"][0] |= {"weight": 2, "reliability": 0.8}
    study["events"] += [
        {"id": "STAGGERED", "rate": 1e-6, "test_interval": 8760, "test_offset": 4380},
        {"id": "WINDY", "probability": 0.3, "role": "condition"},
        {"id": "WORN", "rate": 1e-5, "mission_time": 24, "repair_rate": 0.1},
        {"id": "ASKED", "question": "How likely?", "conditions": "At night", "rationales": {"E1": "Seen it"}}
        | {"ratings": {"E1": [0.1, 0.2, 0.3, 0.4], "E2": 0.6}},
        {"id": "DOUBTED", "masses": {"E1": {"occurs": 0.1, "does_not": 0.7}}, "over": 336},
        {"id": "SEEN", "probability": 0.1, "prior_weight": 20}
        | {"records": [{"count": 1, "out_of": 50, "date": "2024-03-01T14:30Z", "source": "Log", "id": "007"}]},
    ]
    study["gates"] += [
        {"id": "ANY", "type": "noisy-or", "inputs": ["SEEN", "not WORN"], "leak": 0.01}
        | {"strengths": {"SEEN": 0.5, "not WORN": "ASKED"}},
        {"id": "HELD", "type": "table", "otherwise": "SEEN"}
        | {"rows": [{"when": ["DOUBTED", "not previous HELD"], "then": 0.9}, {"when": ["previous HELD"], "then": 1}]},
    ]
    spreads = [
        {"type": "lognormal", "error_factor": 3, "shared": "Data book"},
        {"type": "normal", "sd": 0.001},
        {"type": "gamma", "shape": 2},
        {"type": "beta", "alpha": 0.5},
        {"type": "uniform", "half_width": 0.001},
    ]
    study["events"] += [{"id": one["type"], "probability": 0.01, "distribution": one} for one in spreads]
    study["events"] += [{"id": id, "same_as": other} for id, other in (("B", "beta"), ("G2", "gamma"), ("G3", "gamma"))]
    study["common_causes"] = [
        {"id": "PAIR", "model": "beta", "members": ["beta", "B"], "factors": [0.08]},
        {"id": "TRIO", "model": "mgl", "members": ["gamma", "G2", "G3"], "factors": [0.1, 0.3]},
    ]
    study["monte_carlo"] = {"samples": 500, "seed": 7}
    study["timeline"] = {"step": 24, "steps": 10}
    study["scenarios"] = [
        {"id": "NOW", "set": {"SEEN": 0.2, "WORN": 0}, "observed": ["ANY", "not HELD"]},
        {"id": "LATER", "observed_at": [{"at": 24, "observed": ["not HELD"]}, {"at": 48, "observed": ["HELD"]}]},
    ]
    limits = {"acceptable": 1e-3, "tolerable": 1e-2}
    study["gates"].append({"id": "VOTE", "type": "atleast", "k": 1, "inputs": ["WORN", "not ASKED"], "limits": limits})
    outcome = {"id": "ONLY", "path": [], "severity": "major", "loss": [1, 2, 5], "loss_unit": "days"}
    study["event_trees"].append({"id": "SECOND", "initiator": "OPENING", "outcomes": [outcome]})
    outcome["losses"] = {"deaths": [0, 1, 4], "€": 2.5e6, "$": 1.125}
    study["events"] += [{"id": "BETTER", "probability": 0.01, "factor": 0.5, "owner": "Maintenance"}]
    study["gates"][-1]["owner"] = "Operations"
    lines = {"acceptable": {"loss": 1, "frequency": 1e-5}, "tolerable": {"loss": 50, "frequency": 2e-4, "slope": 2}}
    study["loss_units"] = [
        {"unit": "deaths", "worth": 2e6, "disproportion": 6, "limits": limits, "curve_limits": lines | {"from": 1}}
    ]
    study["appraisal"] = {"currency": "€", "years": 20, "discount_rate": 0.035}
    duty = {"owner": "Operations", "due": "2030-01-31", "state": "rejected", "reason": "Too late."}
    changes = [
        {"event": "WINDY", "like": "BETTER", "factor": 0.5},
        {"outcome": "ONLY", "losses": {"deaths": [0, 0, 1], "days": 0}},
        {"guard": "VOTE", "by": "BETTER"},
    ]
    study["measures"] = [
        {"id": "ALL", "cost": 1e5, "yearly_cost": 1.125, "excludes": ["LATE"], "changes": changes} | duty,
        {"id": "LATE", "awaits": ["Pump, or valve", "Alarm"]},
    ]
    study["recommendations"] = [{"id": "TRAIN"} | duty]
    for route, part in parts_of(study, Study):
        if "id" in part and route[-1] != "records":
            part |= {key: part.get(key) or f"{key} of {part['id']}" for key in ("label", "description", "source")}
    return normal(study)


def parts_in(kind):
    return inner_parts(kind) | listed_parts(kind)


def parts_of(value, kind, route=()):
    yield route, value
    for key in keys_of(kind):
        if inner := parts_in(kind).get(key):
            for part in value[key] if isinstance(value.get(key), list) else [value.get(key)]:
                if isinstance(part, dict):
                    yield from parts_of(part, inner, (*route, key))


def keys_in(kind):
    for key in keys_of(kind):
        yield kind, key
        if inner := parts_in(kind).get(key):
            yield from keys_in(inner)


def kind_at(route):
    kind = Study
    for key in route:
        kind = parts_in(kind)[key]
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


def test_a_workbook_without_the_later_rows_and_columns_takes_their_defaults(documents):
    book, file = opened(as_workbook(documents["drilling-kick"])), io.BytesIO()
    for header in ("Role", "Test offset"):
        book["Events"].delete_cols([cell.value for cell in book["Events"][1]].index(header) + 1)
    for setting in ("Judge by", "Proof tests"):
        book["Method"].delete_rows([cell.value for cell in book["Method"]["A"]].index(setting) + 1)
    book.save(file)
    assert as_document(read_any(file.getvalue())) == documents["drilling-kick"]


def test_calibration_has_rows_of_its_own(documents):
    book = opened(as_workbook(documents["complete"]))
    assert [row[0] for row in book["Calibration questions"].values] == ["Id", "Q1", "007", "UNASKED"]
    assert list(book["Quantiles"].values)[:2] == [("Question", "Expert", "Quantiles"), ("Q1", "E1", "-2.5; 0; 40")]


def test_common_causes_and_sampling_have_rows_of_their_own(documents):
    book = opened(as_workbook(documents["complete"]))
    assert [(row[0], *row[2:5]) for row in book["Common causes"].values] == [
        ("Id", "Model", "Members", "Factors"),
        ("PAIR", "beta", "beta, B", 0.08),
        ("TRIO", "mgl", "gamma, G2, G3", "0.1; 0.3"),
    ]
    assert list(book["Monte Carlo"].values)[1:] == [("Samples", 500), ("Seed", 7)]


def test_evidence_and_dependence_have_rows_of_their_own(documents):
    book = opened(as_workbook(documents["complete"]))
    assert list(book["Masses"].values) == [("Event", "Expert", "Occurs", "Does not"), ("DOUBTED", "E1", 0.1, 0.7)]
    assert list(book["Records"].values)[1:] == [("SEEN", 1, 50, "2024-03-01T14:30Z", "007", "Log")]
    assert list(book["Strengths"].values)[1:] == [("ANY", "SEEN", 0.5), ("ANY", "not WORN", "ASKED")]
    assert list(book["Table rows"].values)[:2] == [
        ("Gate", "When", "Then"),
        ("HELD", "DOUBTED, not previous HELD", 0.9),
    ]
    assert list(book["Scenario values"].values)[1:] == [("NOW", "SEEN", 0.2), ("NOW", "WORN", 0)]
    assert list(book["Observed at"].values)[1:] == [("LATER", 24, "not HELD"), ("LATER", 48, "HELD")]
    texts = [str(cell.value) for title in ("Events", "Gates", "Scenarios") for row in book[title] for cell in row]
    assert not [text for text in texts if text.startswith(("[", "{", "json:"))]


def filled(sheet):
    header, *rows = sheet.values
    return [{name: one for name, one in zip(header, row, strict=True) if one is not None} for row in rows]


def test_losses_and_measures_have_cells_of_their_own(documents):
    book = opened(as_workbook(documents["complete"]))
    assert filled(book["Outcomes"])[-1].items() >= {"Losses: deaths": "0; 1; 4", "Losses: €": 2.5e6}.items()
    assert filled(book["Changes"]) == [
        {"Measure": "ALL", "Event": "WINDY", "Like": "BETTER", "Multiplied by": 0.5},
        {"Measure": "ALL", "Outcome": "ONLY", "Losses: deaths": "0; 0; 1", "Losses: days": 0},
        {"Measure": "ALL", "Guard": "VOTE", "By": "BETTER"},
    ]
    assert filled(book["Loss units"])[0]["Curve limits: tolerable: slope"] == 2
    titles = ("Study", "Outcomes", "Loss units", "Appraisal", "Measures", "Changes", "Recommendations")
    assert not [cell.value for title in titles for row in book[title] for cell in row if str(cell.value)[0] in "[{"]


def test_a_due_date_may_be_the_spreadsheets_own(documents):
    book, file = opened(as_workbook(documents["complete"])), io.BytesIO()
    cell = book["Measures"].cell(2, [one.value for one in book["Measures"][1]].index("Due") + 1)
    cell.value, cell.number_format = datetime.date(2031, 2, 1), "dd/mm/yyyy"
    book.save(file)
    assert read_any(file.getvalue()).measures[0].due == "2031-02-01"


@pytest.mark.parametrize(
    ("header", "value", "words"),
    [
        ("losses :injuries", 3, None),
        ("Losses: injuries", "many", "cell {}: “many”"),
        ("Losses: injuries", -1, "cell {}: outcome ONLY"),
        ("Losses: Deaths", 1, "Spell it one way"),
        ("losses: deaths", 1, "is there twice"),
        ("Losses", "{injuries: 1}", "have columns of their own too"),
    ],
)
def test_a_column_for_another_loss_can_be_added(documents, header, value, words):
    book, file = opened(as_workbook(documents["complete"])), io.BytesIO()
    sheet = book["Outcomes"]
    cell = sheet.cell(sheet.max_row, sheet.max_column + 1, value)
    sheet.cell(1, cell.column, header)
    book.save(file)
    if words:
        with pytest.raises(StudyError, match=re.escape(words.format(cell.coordinate))):
            read_any(file.getvalue())
    else:
        assert read_any(file.getvalue()).elements["ONLY"].losses["injuries"] == 3


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("DOUBTED", "E1", 0.2, 0.2), "cell B3: “E1” has two rows for this event"),
        (("DOUBTED", None, 0.2, 0.2), "cell C3: “0.2” is for no expert"),
        (("DOUBTED", "E2", 0.2, None), "cell B3: “E2” has nothing under Does not"),
        (("DOUBTE", "E2", 0.2, 0.2), "cell A3: “DOUBTE” is the id of no event. Did you mean DOUBTED?"),
        (("DOUBTED", "E2", 0.7, 0.7), "cell B3: event DOUBTED (masses of E2): occurs 0.7 and"),
        (("DOUBTED", "E2", 30, 0), "cell C3: event DOUBTED (masses of E2): occurs 30 is"),
    ],
)
def test_a_faulty_row_of_masses_is_named(documents, row, words):
    book, file = opened(as_workbook(documents["complete"])), io.BytesIO()
    book["Masses"].append(row)
    book.save(file)
    with pytest.raises(StudyError, match=re.escape(f"Sheet Masses, {words}")):
        read_any(file.getvalue())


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
