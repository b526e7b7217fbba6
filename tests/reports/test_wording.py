"""What a reader could misread: one verdict everywhere, and nothing doubled, unmarked or misplaced."""

from elicitation.models import Channel, Rating
from presentation.blocks import Subheading
from presentation.figures import Figure
from presentation.report.contents import document_of
from reports.subject import subject_of
from tests.people import create, tank_rated, url
from tests.presentation.printed import chapter, said
from tests.presentation.shown import one_gate
from tests.studies.runs.test_comparisons import edit, page_of
from tests.studies.runs.test_dashboard import finished, words_on


def split_tank():
    file = tank_rated({"E1": "VL", "E2": "VH"}, {"E1": "L", "E2": "L"}, focus=["TOP", "LATE"])
    file["experts"][1] |= {"title": "Engineer", "years": 12, "education": "PhD"}
    return file


def test_a_split_is_told_once_and_a_typed_answer_is_marked(lead, lead_browser):
    run = finished(create(split_tank(), lead), lead)
    Rating.objects.filter(pk=Rating.objects.first().pk).update(channel=Channel.LEAD)
    document = document_of(subject_of(run))
    varied = chapter(document, "Does the answer survive?").blocks
    order = [type(block) for block in varied if isinstance(block, Figure | Subheading)]

    assert "This run rests on a panel that is split on 1 event. See" in said(document.summary)
    assert "events.GAUGE" not in said(chapter(document, "Warnings"))
    assert "1 warning" not in words_on(lead_browser.get(run.get_absolute_url()))
    assert said(chapter(document, "The experts' answers")).count("Entered by a lead") == 1
    assert "['Engineer', '3', 'From 10', '3', 'Bachelor', '3']" in said(chapter(document, "Method"))
    assert order == [Subheading, Figure] * 3


def test_a_comparison_has_the_dashboards_verdict(lead, lead_browser):
    study = create(one_gate([0.02, 0.04, 0.5], acceptable=0.01, tolerable=0.1), lead)
    finished(study, lead)
    edit(study, lead, {}, lambda document: document["events"][0].update(probability=[0.02, 0.05, 0.5]))

    assert "0.0500 Intolerable by its fuzzy value" in words_on(page_of(lead_browser, study))


def test_a_comparison_names_experts_and_terms(study, expert, lead, lead_browser):
    finished(study, lead)
    expert.rate("H", "H")
    finished(study, lead)

    assert "Answer on “Gauge sticks” High" in words_on(page_of(lead_browser, study))


def test_a_variation_and_a_swing_say_what_was_changed(lead, lead_browser):
    study = create(split_tank(), lead)
    run = finished(study, lead)
    address, dashboard = url("studies:trace", study, run.number), lead_browser.get(run.get_absolute_url()).text

    def page(**query):
        return lead_browser.get(address, {"id": "TOP"} | query)

    assert "of=variation&amp;variation=1" in dashboard and "of=leverage&amp;event=GAUGE" in dashboard
    assert "The weighting is “equal”, in place of “profile”" in words_on(page(of="variation", variation=1))
    assert "Very high" in words_on(page(of="leverage", event="GAUGE"))
    assert page(of="variation", variation=99).status_code == page(of="leverage", event="VALVE").status_code == 404
