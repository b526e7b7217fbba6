"""Open-PSA models in the pages and the API."""

from engine.formats import read_any
from studies import files
from studies.models import Study
from tests.formats.open_psa.models import event, gate, model, of, tag
from tests.people import browser_of, create, tank_rated, upload, url

TREE = model(gate("TOP", of("and", "A", "B")))
DATA = model(event("A", 0.5), event("B", tag("exponential", 1e-5, "<system-mission-time/>")))


def test_several_uploaded_files_are_one_study(lead_browser):
    both = [upload(TREE, "tree.xml")["file"], upload(DATA, "data.xml")["file"]]
    page = lead_browser.post(url("studies:new"), {"file": both}, follow=True)

    assert "taken as 8760 hours" in page.text
    assert [one["id"] for one in files.current_file(Study.objects.get())["events"]] == ["A", "B"]


def test_a_refused_upload_names_the_line_and_saves_nothing(lead_browser):
    page = lead_browser.post(url("studies:new"), upload(TREE, "tree.xml"))

    assert "Line 2:</strong> &lt;event name=&quot;A&quot;&gt; is not defined" in page.text
    assert not Study.objects.exists()


def test_only_models_are_read_together(lead_browser):
    mixed = [upload(DATA, "data.xml")["file"], upload(b"format: 1")["file"]]
    page = lead_browser.post(url("studies:new"), {"file": mixed})
    assert "study.yaml is not XML" in page.text


def test_the_preview_of_a_replacement_tells_the_assumptions(lead_browser, study):
    page = lead_browser.post(url("studies:replace", study.pk), upload(DATA, "data.xml"))
    assert "taken as 8760 hours" in page.text


def test_the_api_takes_a_model(lead_script):
    reply = lead_script.post(url("api:studies"), DATA, content_type="application/xml")

    assert reply.status_code == 201
    assert "taken as 8760 hours" in files.current_file(Study.objects.get())["source"]


def test_the_export_says_what_it_reduces(lead_browser, study):
    assert "Fuzzy values are reduced to their points" in lead_browser.get(url("studies:open-psa", study.pk)).text
    file = lead_browser.get(url("studies:open-psa-file", study.pk))
    assert file["Content-Disposition"].endswith('.xml"')
    assert [one.id for one in read_any(file.content).gates] == [one["id"] for one in files.current_file(study)["gates"]]


def test_a_study_that_awaits_its_panel_is_exported_without_those_values(lead, lead_browser):
    study = create(tank_rated({}, {"E1": "L"}), lead)
    assert "still to be rated have no value: GAUGE" in lead_browser.get(url("studies:open-psa", study.pk)).text


def test_a_reviewer_of_a_confidential_study_gets_only_what_a_run_has_pooled(reviewer, study):
    study.panel.is_confidential = True
    study.panel.save()
    assert browser_of(reviewer).get(url("studies:open-psa-file", study.pk)).status_code == 403
