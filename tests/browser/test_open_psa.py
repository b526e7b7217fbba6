"""From a model in two files to a rated event and back to XML."""

from playwright.sync_api import expect

import elicitree
from tests.browser import steps
from tests.browser.steps import follow, headline, open_tab, press
from tests.browser.test_accessibility import faults_of
from tests.formats.open_psa.models import event, gate, house, model, of, points, tag
from tests.formats.swelling import entities

FILES = {
    "tree.xml": model(gate("TOP", of("and", "PUMP", "VALVE", "RUNNING")), house("RUNNING", True)),
    "data.xml": model(
        event("PUMP", tag("label", "Pump fails"), tag("lognormal-deviate", 0.02, 3.0, 0.95)), event("VALVE", 0.1)
    ),
}


def test_an_imported_event_is_handed_to_the_panel(lead, new_page):
    follow(lead, "Studies")
    follow(lead, "New study")
    chosen = [{"name": name, "mimeType": "text/xml", "buffer": content} for name, content in FILES.items()]
    lead.get_by_label("Study file").set_input_files(chosen)
    press(lead, "Upload")
    expect(lead.get_by_role("status").filter(has_text="House events became table gates")).to_be_visible()
    expect(headline(lead, "TOP")).to_have_text("2.00 × 10⁻³")

    open_tab(lead, "Model")
    lead.locator(".diagram-window [data-id=PUMP]").click()
    panel = lead.locator("#editor")
    panel.get_by_label("Its value").select_option(label="Experts rate it")
    press(panel, "Save")
    expect(lead.get_by_text("1 event awaits ratings from the panel.")).to_be_visible()
    open_tab(lead, "Panel")
    steps.add_seat(lead, "Operations")
    expert = new_page(steps.link_for(lead, "Operations"))
    steps.give_profile(expert, "Engineer", 22, "Master")
    steps.rate(expert, "Pump fails", "Medium")
    steps.submit(expert)
    open_tab(lead, "Dashboard")
    expect(headline(lead, "TOP")).to_have_text("5.00 × 10⁻⁴")

    open_tab(lead, "Model")
    lead.locator("summary", has_text="File").click()
    follow(lead, "Export Open-PSA")
    expect(lead.get_by_text("Fuzzy values are reduced to their points: PUMP.")).to_be_visible()
    assert faults_of(lead) == []
    with lead.expect_download() as download:
        follow(lead, "Download the XML")
    assert round(points(elicitree.load(download.value.path()))["TOP"], 6) == 5e-4


def test_a_refusal_comes_into_view_on_a_phone(lead):
    lead.set_viewport_size({"width": 375, "height": 600})
    follow(lead, "Studies")
    follow(lead, "New study")
    lead.get_by_label("Study file").set_input_files({"name": "a.xml", "mimeType": "text/xml", "buffer": entities()})
    press(lead, "Upload")
    refusal = lead.get_by_role("alert").filter(has_text="declares entities")
    expect(refusal).to_be_focused()
    expect(refusal).to_be_in_viewport()


def test_an_assumed_mission_time_is_warned_of_until_it_is_confirmed(lead):
    content = model(
        gate("TOP", of("or", "A", "B")), event("A", tag("exponential", 1e-5, "<system-mission-time/>")), event("B", 0.1)
    )
    follow(lead, "Studies")
    follow(lead, "New study")
    field, warning = lead.get_by_label("Mission time"), lead.get_by_text("rest on a mission time of 8,760 hours")
    expect(field).to_be_hidden()
    lead.get_by_label("Study file").set_input_files(
        file := {"name": "a.XML", "mimeType": "text/xml", "buffer": content}
    )
    lead.set_viewport_size({"width": 375, "height": 600})
    field.fill("soon")
    press(lead, "Upload")
    expect(lead.get_by_text("is not a mission time")).to_be_in_viewport()

    lead.get_by_label("Study file").set_input_files(file)
    field.fill("")
    press(lead, "Upload")
    expect(warning).to_have_count(1)

    open_tab(lead, "Model")
    lead.locator("summary", has_text="File").click()
    follow(lead, "Replace the whole study")
    expect(field).to_be_visible()
    assert faults_of(lead) == []
    press(lead, "The study's values are right")
    press(lead, "Analyse")
    expect(headline(lead, "TOP")).to_have_text("0.175")
    expect(warning).to_have_count(0)
