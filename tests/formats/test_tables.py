"""Single tables, as people keep them."""

import datetime

import pytest

from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import Undecided
from engine.formats.tables.reading import Upload, merge_table
from tests.formats.books import book_of, messages, normal, saved
from tests.people import tank, tank_rated

CLEAN = "Id,Label,Probability\nVALVE,Vanne bloquée,0.011\nSEAL,Seal leaks,0.00002\n"
RATED = {"GAUGE": {"E1": "H", "E2": "VL"}, "ALARM": {"E1": {"between": ["L", "M"]}, "E2": "abstain"}}


def merged(table, content, document=None, **answers):
    content = (
        content.encode() if isinstance(content, str) else content if isinstance(content, bytes) else saved(content)
    )
    merge = Merge(normal(tank()) if document is None else document)
    merge_table(Upload(table, content, **answers), merge)
    return merge


def by_id(merge, section="events"):
    return {one["id"]: {key: value for key, value in one.items() if key != "id"} for one in merge.document[section]}


def ratings_of(merge):
    return {id: event["ratings"] for id, event in by_id(merge).items() if "ratings" in event}


def test_rows_update_and_add():
    events = by_id(merged("events", CLEAN))
    assert list(events) == ["GAUGE", "ALARM", "VALVE", "SEAL"]
    assert events["VALVE"] == {"label": "Vanne bloquée", "probability": 0.011}
    assert events["SEAL"] == {"label": "Seal leaks", "probability": 2e-5}


@pytest.mark.parametrize(
    "content",
    [
        "Id;Label;Probability\r\nVALVE;Vanne bloquée;0,011\r\nSEAL;Seal leaks;2,00E-05\r\n".encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "sep=.\nId.Label.Probability\nVALVE.Vanne bloquée.0,011\nSEAL.Seal leaks.2e-5\n",
        'Events; site 4, rev. B\n\n,,\nID,LABEL,probability\n\nvalve,Vanne bloquée,"1,1 %"\n,,\nSEAL,Seal leaks,0.002%',
        "Probability (%);Event;Code\n1,1;Vanne bloquée;Valve stays open\n0,002;Seal leaks;SEAL",
        "```\n| Id | Label | Probability |\n|--|--|--|\n|VALVE.|Vanne bloquée|0.011|\n|SEAL|Seal leaks|2e-5|\n```",
        book_of(
            Cover=[["Site 4"]],
            Data=[
                ["Events"],
                [],
                [None, "Id", "Name", "PFD"],
                [None, "VALVE", "Vanne bloquée", 0.011],
                [None, "SEAL", "Seal leaks", "2e-5"],
            ],
        ),
    ],
)
def test_an_untidy_file_reads_like_a_clean_one(content):
    assert merged("events", content).document == merged("events", CLEAN).document


def test_a_cells_format_is_heeded():
    book = book_of(Events=[["Id", "Probability (%)"], [7, 0.05], [1.1, 5]])
    book.active["A2"].number_format, book.active["A3"].number_format = "000", "0.00"
    book.active["B2"].number_format = "0%"
    events = by_id(merged("events", book))
    assert (events["007"], events["1.10"]) == ({"probability": 0.05}, {"probability": 0.05})


@pytest.mark.parametrize(
    ("content", "start", "said"),
    [
        ('Id,Frequency\nA,"1,000"', "Cell B2", "two ways"),
        ("Id;Rate;Test interval\nA;0,00002;8.760", "Cell C2", "two ways"),
        ("Id,Probability\nA,0,01", "Cell C2", "no header above it"),
        ("Id,Probability,Label\nA,0,01,\nB,0.5,Seal", "Cell D2", "more cells than the header"),
        ('Id,Label\nA,"Open\nB,Shut', "Cell B2", "never closed"),
        ("Id,Probability\n\nA,1.5", "Cell B3", "above 1"),
        ("Id,Probability,Rate\nA,0.1,0.001", "Cell C2", "Keep one source"),
        ("Id,Probability\nA,0.1\na,0.2", "Cell A3", "again, after row 2"),
        ("Id,Probability\nTOP,0.1", "Cell A2", "no event"),
        ("Id,Probability\n,0.1", "Cell B2", "names no event"),
        ("Id,Rate (per cycle),Mission time\nA,0.1,5", "Cell B1", "time unit is hour"),
        (book_of(Data=[["Id", "Probability"], ["A", datetime.date(2024, 3, 1)]]), "Sheet Data, cell B2", "date"),
        (book_of(Data=[["Id", "Probability"], ["A", "=1/8"]]), "Sheet Data, cell B2", "no stored value"),
        ("A,0.1\nB,0.2", "No header", "such as Id"),
        (b"%PDF-1.7", "The file", "neither"),
    ],
)
def test_what_cannot_be_read_for_sure_is_named(content, start, said):
    [message] = messages(merged, "events", content)
    assert message.startswith(start) and said in message


def test_what_is_not_read_is_named():
    book = book_of(
        Events=[["Id", "Probabilty", "Vendor"], ["A", 0.1, "Operations", "stray"], ["Total", 0.1]], Old=[[1]]
    )
    assert merged("events", book).passed_over == [
        "The sheet “Old”: not read.",
        "Sheet Events, cell B1: the column “Probabilty” is not read. Did you mean Probability?",
        "Sheet Events, cell C1: the column “Vendor” is not read.",
        "Sheet Events, cell D2: its column has no header, and is not read.",
        "Sheet Events, cell A3: the row “Total” sums up the others, and is not read.",
    ]


def test_another_code_page_or_sheet_is_asked_for():
    cyrillic = "Id;Label\nA;Отказ насоса".encode("cp1251")
    two = book_of(North=[["Id", "Label"], ["N", "North"]], South=[["Id", "Label"], ["S", "South"]])
    for content, key in ((cyrillic, "encoding"), (two, "sheet")):
        with pytest.raises(Undecided) as raised:
            merged("events", content)
        assert raised.value.key == key
    assert by_id(merged("events", cyrillic, encoding="cp1251"))["A"]["label"] == "Отказ насоса"
    assert list(by_id(merged("events", two, sheet="South")))[3:] == ["S"]


def test_a_new_source_replaces_the_old_and_an_empty_cell_changes_nothing():
    events = by_id(merged("events", "Id,Label,Rate (per hour),Test interval (h),EF\nVALVE,,2e-6,8760,3\nNEW,,,,"))
    assert events["VALVE"] == {
        "label": "Valve stays open",
        "rate": 2e-6,
        "test_interval": 8760,
        "error_factors": [3, 3],
    }
    assert events["NEW"] == {"ratings": {}}


def test_gates_in_peoples_words():
    table = (
        "Gate;Type;Input 1;Input 2;Input 3\n"
        "Tank overflows;OR gate;Two fail, or more;NOT gauge sticks\n"
        "Two fail, or more;2oo3;gauge;Alarm is missed;VALVE\n"
    )
    gates = by_id(merged("gates", table), "gates")
    assert gates["TOP"] == {"label": "Tank overflows", "type": "or", "inputs": ["TWO-FAIL-OR-MORE", "not GAUGE"]}
    vote = {"label": "Two fail, or more", "type": "atleast", "k": 2, "inputs": ["GAUGE", "ALARM", "VALVE"]}
    assert gates["TWO-FAIL-OR-MORE"] == vote


@pytest.mark.parametrize(
    ("row", "said"), [("LATE,or,TOP", "cycle"), ("NEW,,VALVE", "no type"), ("NEW,2oo3,VALVE", "2oo3 is not known")]
)
def test_a_gate_that_is_wrong_and_not_just_unfinished_is_refused(row, said):
    assert said in messages(merged, "gates", f"Id,Type,Inputs\n{row}")[0]


def test_a_problem_that_the_study_had_already_refuses_nothing():
    document = normal(tank())
    document["gates"][1] |= {"type": "not"}
    assert "SEAL" in by_id(merged("events", CLEAN, document))


@pytest.mark.parametrize(
    "content",
    [
        "Event,E1,E2\nGAUGE,H,VL\nALARM,L to M,abstain",
        "Panel of May\n\n;e1;e2;Comment\nGauge sticks;high;VERY LOW;Agreed\nalarm is missed;low-medium;Abstain",
        "Expert\tGAUGE\tAlarm is missed\nE1\tH\tbetween L and M\nE2\tVL\tabstain",
        "Expert,Event,Rating\nE1,GAUGE,H\nE2,GAUGE,VL\nE1,ALARM,L/M\nE2,ALARM,abstain",
        book_of(
            E1=[["Event", "Rating"], ["GAUGE", "H"], ["ALARM", "L to M"]],
            e2=[["Id", "Rating"], ["GAUGE", "VL"], ["ALARM", "abstain"]],
        ),
    ],
)
def test_each_layout_of_ratings(content):
    merge = merged("ratings", content, normal(tank_rated({}, {})))
    assert (ratings_of(merge), list(by_id(merge, "experts"))) == (RATED, ["E1", "E2"])


@pytest.mark.parametrize(
    ("content", "kind", "rating"),
    [
        ("Event;E2\nGAUGE;1%", "probability", {"probability": [0.01] * 3}),
        ("Event;E2\nGAUGE;0,01", "possibility", 0.01),
        ("Event,Expert,Low,Likely,High\nGAUGE,E2,0.1,0.2,0.4", "probability", {"probability": [0.1, 0.2, 0.4]}),
    ],
)
def test_numbers_have_no_default_meaning(content, kind, rating):
    with pytest.raises(Undecided, match=r"cell [BC]2"):
        merged("ratings", content)
    assert ratings_of(merged("ratings", content, numbers=kind))["GAUGE"] == {"E1": "M", "E2": rating}


def test_a_row_of_ratings_is_not_taken_for_the_header():
    merge = merged("ratings", "Event,Description,Diver,Driller\nGAUGE,Gauge sticks,Low,High")
    assert ratings_of(merge)["GAUGE"] == {"E1": "M", "Diver": "L", "Driller": "H"}


def test_numbers_for_an_event_with_a_unit_are_frequencies():
    document = normal({"format": 1, "events": [{"id": "LEAK", "range": [0.01, 10], "unit": "per year", "ratings": {}}]})
    merge = merged("ratings", "Event,E1\nLEAK,2", document, numbers="probability")
    assert ratings_of(merge) == {"LEAK": {"E1": {"frequency": [2, 2, 2]}}}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Event,E1\nGAUGE,Hihg", "Cell B2: “Hihg” is not a term"),
        ("Event,Expert,Rating\nGAUGE,E1,H\ngauge,e1,L", "Cell C3: “L” is a second rating"),
        ("Event,Rating\nGAUGE,H", "Nothing says whose ratings"),
        ("E1,E2\nH,L", "No column says what each row is about"),
        ("Id,X,Y\nA,H,L", "Cell A1: write Event or Expert here"),
    ],
)
def test_ratings_that_cannot_be_placed(content, said):
    assert messages(merged, "ratings", content)[0].startswith(said)


def test_an_event_with_a_value_of_its_own_takes_no_ratings():
    merge = merged("ratings", "Event,E2\nVALVE,H\nGAUGE,H")
    assert "VALVE" not in ratings_of(merge) and "ratings of VALVE are not read" in merge.passed_over[0]


def test_an_event_with_belief_masses_takes_no_ratings():
    merge = merged("ratings", "Event,E1\nA,H", normal({"format": 1, "events": [{"id": "A", "masses": {}}]}))
    assert "since it has belief masses of its own" in merge.passed_over[0]
