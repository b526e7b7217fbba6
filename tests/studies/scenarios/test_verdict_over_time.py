from studies import queueing
from tests.people import create, url, work


def test_a_result_that_grows_past_its_limit_leads_as_intolerable(lead, lead_browser):
    damage = {"id": "DAMAGE", "type": "noisy-or", "inputs": ["previous DAMAGE", "LOAD"]}
    damage |= {"strengths": {"previous DAMAGE": 1, "LOAD": 0.01}, "limits": {"acceptable": 0.01, "tolerable": 0.02}}
    file = {"format": 1, "timeline": {"step": 1, "steps": 10}, "events": [{"id": "LOAD", "probability": 0.5}]}
    study = create(file | {"gates": [damage]}, lead)
    queueing.start(study, lead)
    work()
    page = lead_browser.get(url("studies:dashboard", study))
    verdicts = page.context["results"]["verdicts"]
    assert (verdicts["verdict"], verdicts["without_time"]) == ("intolerable", "acceptable")
    assert "Intolerable over time" in page.text
