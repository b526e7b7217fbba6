"""A long table is read up to the row that passes a limit, and rows that add nothing do not count."""

import pytest

from engine.formats import read_any
from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import Undecided
from engine.formats.tables.reading import Upload, merge_table
from engine.study import limits
from tests.formats.books import book_of, exported, messages, normal, repacked, saved
from tests.people import tank

EVENTS = [["Id", "Probability"], *([f"P{number}", 0.01] for number in range(2_000))]


@pytest.fixture(autouse=True)
def limit(monkeypatch):
    monkeypatch.setattr(limits, "EVENTS_AND_GATES", 1_000)


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def as_xlsx(rows):
    return saved(book_of(Events=rows))


def merged(table, content, **answers):
    merge = Merge(normal(tank()))
    merge_table(Upload(table, content, **answers), merge)
    return merge.document


@pytest.mark.parametrize("kind", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    ("table", "header", "said"),
    [
        ("events", ["Id", "Probability"], "over the limit of 1,000 events and gates"),
        ("experts", ["Id", "Years"], "A500: this expert is over the limit of 500"),
        ("events", ["Timestamp", "Reading"], "No header was found"),
        ("ratings", ["Timestamp", "Reading"], "No header was found"),
    ],
)
def test_a_table_that_cannot_go_in_is_refused(kind, table, header, said):
    rows = [header, *EVENTS[1:], ["LAST", 0.01]]
    assert said in messages(merged, table, kind(rows))[0]


@pytest.mark.parametrize("kind", [as_csv, as_xlsx])
def test_a_table_with_a_few_too_many_is_read_up_to_the_one_that_passes_the_limit(kind):
    room = 1_000 - len(tank()["events"]) - len(tank()["gates"])
    [message] = messages(merged, "events", kind(EVENTS[:1_100]))
    assert f"A{room + 2}: with this row, the study would be over the limit of 1,000 events and gates" in message


@pytest.mark.parametrize("kind", [as_csv, as_xlsx])
def test_rows_that_are_passed_over_do_not_count(kind):
    header, rows = ["Id", "Probability", "Line"], []
    for event in EVENTS[1:901]:
        headings = [[f"Part {letter} of {event[0]}", *beside] for letter in "ab" for beside in ([], ["\xa0"])]
        rows += [header, *headings, event, *([name, 0.01] for name in ("Total", "Mean", "Median")), ["\xa0"]]
    numbered = (["", "", line] for line in range(4_001))
    events = merged("events", kind([*rows, *numbered]))["events"]
    assert [event["id"] for event in events[len(tank()["events"]) :]] == [id for id, _ in EVENTS[1:901]]


@pytest.mark.parametrize("kind", [as_csv, as_xlsx])
@pytest.mark.parametrize(
    ("table", "rows"),
    [
        ("events", [[id] for id, _ in EVENTS]),
        ("gates", [["Inputs", "Id"], *(["PUMP", id] for id, _ in EVENTS[1:])]),
    ],
    ids=["ids alone", "gates"],
)
def test_other_long_tables_are_refused(kind, table, rows):
    assert "study would be over the limit of 1,000" in messages(merged, table, kind(rows))[0]


@pytest.mark.parametrize("layout", ["inputs", "parents"])
def test_a_row_for_each_input_is_not_too_many(layout):
    links = [(f"G{gate}", f"P{event}") for gate in range(70) for event in range(70)]
    if layout == "inputs":
        rows = [
            ["Id", "Type", "Inputs"],
            *([gate, "or", event] if event == "P0" else ["", "", event] for gate, event in links),
        ]
    else:
        gates = ([gate, "or", ""] for gate, event in links if event == "P0")
        rows = [["Id", "Type", "Parent"], *gates, *([event, "basic", gate] for gate, event in links)]
    assert [len(gate["inputs"]) for gate in merged("gates", as_csv(rows))["gates"][-70:]] == [70] * 70


@pytest.mark.parametrize("kind", [as_csv, as_xlsx])
def test_a_name_counts_once_however_far_it_is_indented(kind):
    gates = [[f"G{depth}", "or", ""] for depth in range(3)]
    links = ([" " * depth + id, "basic", f"G{depth}"] for depth in range(3) for id, _ in EVENTS[1:901])
    document = merged("gates", kind([["Id", "Type", "Parent"], *gates, *links]))
    assert [len(gate["inputs"]) for gate in document["gates"][-3:]] == [900] * 3


def test_only_the_sheet_that_is_read_must_be_short():
    content = saved(book_of(Few=EVENTS[:2], Many=[*EVENTS, ["LAST", 0.01]]))
    with pytest.raises(Undecided):
        merged("events", content)
    assert merged("events", content, sheet="Few")["events"][-1]["id"] == "P0"
    assert "study would be over" in messages(merged, "events", content, sheet="Many")[0]


def test_one_row_again_and_again_is_told_no_more_than_200_times():
    found = messages(merged, "events", as_csv([EVENTS[0], *[EVENTS[1]] * 4_000]))
    assert len(found) == 201 and "names P0 again" in found[0]


def test_empty_rows_do_not_count_and_keep_their_numbers():
    [message] = messages(merged, "events", b"Id,Probability\n" + b"\n,\n" * 1_000 + b"P1,often\n")
    assert message.startswith("Cell B2002: “often”")


@pytest.mark.parametrize(
    ("name", "said"),
    [(b"Events", "2,001 events and gates, over the limit of 1,000"), (b"Sales", "no sheet named Events")],
)
def test_a_whole_workbook_is_refused_by_its_sheets_names_and_lengths(name, said):
    content = as_xlsx([*EVENTS, ["LAST", 0.01]])
    renamed = repacked(content, lambda xml: xml.replace(b'name="Events"', b'name="%s"' % name), "workbook.xml")
    assert said in messages(read_any, renamed)[0]


def test_a_whole_workbook_may_have_any_number_of_notes():
    book = exported(tank())
    sheet = book["Events"]
    column = sheet.max_column + 1
    for row in range(1, 4_100):
        sheet.cell(row, column, "Notes" if row == 1 else row)
    assert read_any(saved(book)) == read_any(saved(exported(tank())))


def test_a_title_that_says_id_is_not_taken_for_the_header():
    book = exported(tank())
    sheet = book["Events"]
    sheet.insert_cols(1)
    sheet.insert_rows(1)
    for row, text in enumerate(["ID", "Notes", *range(2_100)], 1):
        sheet.cell(row, 1, text)
    sheet["B1"] = "FTA-001"
    assert read_any(saved(book)) == read_any(saved(exported(tank())))
