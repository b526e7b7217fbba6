import json

from playwright.sync_api import expect

from tests.browser.steps import follow, press, upload

PLANT = {
    "format": 1,
    "title": "Three pumps",
    "events": [{"id": name, "label": f"Pump {name} fails", "probability": 0.01} for name in "ABC"],
    "gates": [{"id": "TOP", "type": "and", "inputs": list("ABC")}],
}


def test_the_forms_follow_what_is_typed(lead):
    upload(lead, json.dumps(PLANT))
    lead.goto(lead.url + "model/?new=common_causes")
    panel = lead.locator("#editor")
    panel.get_by_label("Label").fill("Pumps")
    panel.get_by_label("Multiple Greek letters").check()
    expect(panel.locator("#id_mgl-0")).to_be_visible()
    for name in "ABC":
        panel.get_by_label("Add a member").select_option(name)
        press(panel, "Add to the group")
        expect(panel.get_by_label(f"member Pump {name} fails")).to_be_checked()
    panel.get_by_label("Their value").select_option("A")
    panel.get_by_label("β").fill("10%")
    panel.get_by_label("γ").fill("0.2")
    expect(panel.get_by_role("row", name="2 together")).to_contain_text("0.04")
    press(panel, "Save")
    expect(lead.locator(".diagram-window [data-id=C]")).to_contain_text("PUMPS")

    follow(panel, "Pump A fails")
    panel.get_by_label("Distribution for Monte Carlo").select_option("uniform")
    panel.get_by_label("Half width").fill("0.01")
    expect(panel.locator("#percentiles")).to_contain_text("0.019")
