import json
from xml.etree import ElementTree

import pytest
from django.template.loader import render_to_string

from engine.study.validation import validate
from studies import queueing, revisions
from studies.editing.elements import matching
from tests.editor import Panel, stored
from tests.people import create, tank, tank_rated, url, work


def nodes(markup, selector=""):
    drawing = ElementTree.fromstring(markup[markup.index("<svg") : markup.rindex("</svg>") + 6])
    return {node.get("data-id"): node for node in drawing.iterfind(f".//*[@data-id]{selector}")}


def lit(markup):
    return {name for name, node in nodes(markup).items() if "lit" in node.get("class").split()}


@pytest.fixture
def run(lead):
    queueing.start(create(tank_rated({"E1": "M"}, {"E1": "L"}, method={}), lead), lead)
    return work()[0]


def test_in_the_editor_each_node_links_to_its_form_and_the_selected_one_is_marked(lead):
    study = create(tank(events=[*tank()["events"], {"id": "A&B/#1", "probability": 0.1}]), lead)
    context = {"study": study, "file": revisions.current_model(study), "selected": "A&B/#1"}
    marked = nodes(render_to_string("studies/diagrams/in_editor.html", context), "[@aria-current]")
    assert [node.get("href") for node in marked.values()] == [url("studies:model", study) + "?id=A%26B%2F%231#editor"]


def test_on_the_dashboard_nodes_lead_to_their_results_and_a_cut_set_is_highlighted(run, lead_browser):
    def card(cut_set):
        page = lead_browser.get(url("studies:dashboard", run.study), {"cut_set": cut_set}).text
        return page.partition('class="diagram-window"')[2].partition("</div>")[0]

    assert {name: node.get("href") for name, node in nodes(card("")).items()} == {
        "TOP": "?result=TOP#drivers",
        "LATE": url("studies:trace", run.study, 1) + "?id=LATE",
        **{name: url("studies:event", run.study, 1) + f"?id={name}" for name in ("GAUGE", "ALARM", "VALVE")},
    }
    assert lit(card("1")) == {"TOP", "LATE", "GAUGE", "VALVE"}
    assert lit(card("2")) == {"TOP", "LATE", "GAUGE", "ALARM"}
    assert [lit(card(odd)) for odd in ("", "0", "3", "-1", "x")] == [set()] * 5


def test_the_script_gets_the_drawing_folded_as_it_asks(study, lead_browser):
    def drawn(**query):
        return lead_browser.get(url("studies:diagram", study), {"folds": json.dumps({"LATE": 0})} | query).json()

    assert set(nodes(drawn()["svg"])) == {"TOP", "GAUGE", "LATE"}
    assert "ALARM" not in nodes(drawn(selected="ALARM", reveal="no")["svg"])
    revealed = drawn(found="ALARM")
    assert "ALARM" in nodes(revealed["svg"])
    assert revealed["folds"] == {"LATE": 2}


def test_the_file_holds_the_results_and_nothing_to_press(run, lead_browser):
    reply = lead_browser.get(url("studies:diagram-file", run.study), {"run": 1})
    assert reply["Content-Disposition"] == 'attachment; filename="tank-overflow-diagram.svg"'
    assert "0.0100" in "".join(nodes(reply.text)["VALVE"].itertext())
    assert [part for part in ("href", "button", "style") if part in reply.text] == []


@pytest.mark.parametrize(
    ("words", "found"), [("STICKS gauge", ["GAUGE"]), ("late", ["LATE"]), ("al", ["ALARM", "VALVE"]), (" ", [])]
)
def test_search_reads_labels_and_ids(study, lead_browser, words, found):
    reply = lead_browser.get(url("studies:diagram-search", study), {"words": words}).json()
    assert ([hit["id"] for hit in reply["hits"]], reply["count"]) == (found, len(found))


def test_the_table_finds_an_id_before_those_that_contain_it():
    events = [{"id": f"E{number}", "probability": 0.1} for number in reversed(range(200))]
    file = validate({"format": 1, "events": events})
    assert [event.id for event in matching(list(file.events), "e19")][:2] == ["E19", "E199"]


def test_the_table_finds_a_phrase_and_the_diagram_its_words_in_any_order(lead, lead_browser):
    labels = {"A": "Open relief valve", "B": "Valve open too long", "C": "Valve open", "D": "Valve shut"}
    events = [{"id": name, "label": label, "probability": 0.1} for name, label in labels.items()]
    document = {"format": 1, "events": events, "gates": [{"id": "TOP", "type": "or", "inputs": [*labels]}]}
    assert [one.id for one in matching(list(validate(document).events), "valve OPEN")] == ["C", "B"]
    reply = lead_browser.get(url("studies:diagram-search", create(document, lead)), {"words": "valve OPEN"})
    assert [one["id"] for one in reply.json()["hits"]] == ["C", "A", "B"]


def test_a_house_event_is_drawn_complete_and_can_be_switched(lead, lead_browser):
    house = {"id": "HOUSE", "type": "table", "rows": [{"when": [], "then": 1}]}
    gates = [{"id": "TOP", "type": "and", "inputs": ["A", "HOUSE"]}, house]
    study = create({"format": 1, "events": [{"id": "A", "probability": 0.1}], "gates": gates}, lead)
    panel = Panel(lead_browser, study, id="HOUSE")
    assert panel.text.count("Always occurs") == 2 and "No inputs yet" not in panel.text
    panel.save(**{"then-1": "0"})
    assert stored(study, "HOUSE")["rows"] == [{"when": [], "then": 0}]


def test_odd_requests_are_refused(study, lead_browser):
    def status(**query):
        return lead_browser.get(url("studies:diagram", study), query).status_code

    assert {status(folds=folds) for folds in ("", "[]", '{"TOP": -1}', '{"TOP": "1"}', "[" * 5000)} == {400}
    assert {status(run=run) for run in ("", "7", "x", "9" * 30)} == {404}
    assert status(sheet="nowhere", selected="nothing", found="none", detail="odd") == 200
