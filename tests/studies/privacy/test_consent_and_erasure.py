import hashlib
import json

import pytest
from django.apps import apps
from django.core import serializers
from django.db import DatabaseError, connection, transaction
from django.test import Client

import elicitree
from accounts import audit
from elicitation import consent, invitations, own_data, seats
from studies import files, queueing
from studies.freezing import freeze
from studies.models import Study
from tests.people import Expert, browser_of, create, release_as_pooled, replace, script_of, tank, tank_rated, url, work


def make(browser, study, kind):
    browser.post(url("studies:confidentiality", study), {"panel": kind})
    study.refresh_from_db()
    return consent.kind_of(study.panel)


@pytest.fixture
def unanswered(lead):
    return create(tank_rated({}, {}), lead)


def test_start_records_what_the_expert_was_told(study, seat, lead, lead_browser):
    link, browser = invitations.copy_link(seat, lead), Client()
    page = browser.get(link).text
    assert "you agree to take part" in page
    assert consent.is_due(study.panel.seats.get(pk=seat.pk))
    browser.post(link, {"told": "named", "conflict": "I sell <gauges>"})
    browser.post(link)
    seat.refresh_from_db()
    assert not consent.is_due(seat)
    assert all(sentence.replace("'", "&#x27;") in page for sentence in seat.consented_to.splitlines())
    assert seat.consented_to.startswith("This panel is named.")
    assert "I sell &lt;gauges&gt;" in lead_browser.get(url("studies:panel", study)).text


def test_nobody_agrees_to_terms_that_changed_under_them(unanswered, lead, lead_browser):
    link = invitations.copy_link(unanswered.panel.seats.first(), lead)
    assert make(lead_browser, unanswered, "confidential") == "confidential"
    assert make(lead_browser, unanswered, "named") == "named"
    assert "Please read it again" in Client().post(link, {"told": "confidential"}).text
    assert consent.is_due(unanswered.panel.seats.first())


def test_an_agreement_binds_the_panel_and_its_copies(unanswered, lead, lead_browser):
    make(lead_browser, unanswered, "confidential")
    Expert(unanswered.panel.seats.first(), lead)
    assert make(lead_browser, unanswered, "named") == "confidential"
    lead_browser.post(url("studies:copy-study", unanswered), {"title": "Copy", "with_panel": "on"})
    assert make(lead_browser, Study.objects.get(panel__title="Copy"), "named") == "confidential"


def test_an_answer_binds_the_panel(study, lead_browser):
    make(lead_browser, study, "confidential")
    assert make(lead_browser, study, "named") == "confidential"


def test_a_reviewer_verifies_the_pooled_file(study, expert, lead_browser, reviewer):
    make(lead_browser, study, "confidential")
    expert.rate("H", "VL")
    (run,) = work()
    assert run.pooled_file
    release_as_pooled(study)
    script = script_of(reviewer)
    file = browser_of(reviewer).get(url("studies:frozen-file", study, run.number)).content
    assert hashlib.sha256(file).hexdigest() == script.get(url("api:run", run)).json()["sha256"]
    assert script.get(url("api:file", study)).json() == json.loads(file)
    point = pytest.approx(json.loads(run.results)["gates"]["TOP"]["point"], rel=1e-12, abs=0)
    assert script.get(url("api:results", run)).json()["gates"]["TOP"]["point"] == point
    assert elicitree.analyse(json.loads(file))["gates"]["TOP"]["point"] == point


def test_an_expert_downloads_every_answer_that_they_gave(expert):
    expert.rate("H", "VL")
    expert.save(0, choice="term:L", rationale="On second thoughts")
    expert.submit()
    answers = expert.get(expert.at("own-answers")).json()["answers"]
    assert [(one["answer"], one["rationale"]) for one in answers] == [
        ("H", ""),
        ("VL", ""),
        ("L", "On second thoughts"),
    ]


@pytest.mark.parametrize("by", ["lead", "expert"])
def test_erasure_leaves_no_identity_and_changes_no_run(by, study, seat, lead, lead_browser):
    seats.update_seat(seat, lead, name="Telltale", alias="telltale", email="telltale@example.org", source="Telltale")
    expert = Expert(seat, lead)
    consent.agree(seat, conflict="Telltale")
    expert.rate("H", "VL")
    seats.update_seat(seat, lead, title="Telltale", title_counts_as="Engineer")
    expert.save(0, choice="term:L", rationale="Telltale")
    expert.submit()
    expert.save(1, choice="term:L", rationale="Telltale")
    queueing.start(study, lead)
    run = work()[-1]
    before = (run.study_file, run.results, run.pooled_file, run.pooled_results)

    def whole_database():
        return "".join(serializers.serialize("json", model.objects.all()) for model in apps.get_models()).lower()

    browser, address = (
        (expert, expert.at("erase")) if by == "expert" else (lead_browser, url("studies:erase-seat", study, 2))
    )
    assert "Nothing was erased" in browser.post(address).text
    assert "telltale" in whole_database()
    browser.post(address, {"confirmed": "on"})
    assert "telltale" not in whole_database()
    assert [expert.get(page).status_code for page in (expert.link, expert.at("own-answers"))] == [404, 404]
    assert lead_browser.post(url("studies:copy-link", study, 2)).status_code == 403
    run = study.runs.get(pk=run.pk)
    assert (run.study_file, run.results, run.pooled_file, run.pooled_results) == before
    assert hashlib.sha256(run.study_file.encode()).hexdigest() == run.sha256
    assert elicitree.analyse(json.loads(run.study_file))["gates"] == json.loads(run.results)["gates"]
    study.refresh_from_db()
    assert freeze(study).fields["sha256"] == run.sha256


def test_the_audit_log_reads_as_sentences(study, expert, lead, lead_browser, reviewer):
    def newest(user):
        return [one["sentence"] for one in script_of(user).get(url("api:audit", study)).json()["results"][:3]]

    make(lead_browser, study, "confidential")
    audit.record(study.pk, "E2", "colour-changed", seat="E2", shade="blue")
    assert newest(lead) == [
        "E2 changed the colour (shade: blue).",
        "lead@example.org made the panel confidential.",
        "E2 agreed to take part in a named panel.",
    ]
    assert newest(reviewer)[2] == "An expert agreed to take part in a named panel."
    assert "blue" not in newest(reviewer)[0]
    for number in range(50):
        audit.record(study.pk, lead, "run-started", run=number)
    assert "created the study" not in lead_browser.get(url("studies:audit", study)).text
    assert "created the study" in lead_browser.get(url("studies:audit", study), {"page": 2}).text


@pytest.mark.parametrize("statement", ["UPDATE accounts_auditentry SET actor = ''", "DELETE FROM accounts_auditentry"])
def test_the_database_refuses_to_rewrite_the_audit_log(study, django_db_setup, statement):
    def rewrite():
        with transaction.atomic(), connection.cursor() as cursor:
            for sql in (*django_db_setup, statement):
                cursor.execute(sql)

    with pytest.raises(DatabaseError, match="never changed or deleted"):
        rewrite()


def test_an_old_file_does_not_undo_an_erasure(lead):
    file = tank()
    file["experts"][0]["label"], file["events"][0]["rationales"] = "Telltale", {"E1": "Telltale"}
    study = create(file, lead)
    assert "Telltale" in str(files.current_file(study))
    own_data.erase(study.panel.seats.get(number=1), lead)
    replace(study, file, lead)
    assert "Telltale" not in str(files.current_file(study))


def test_an_old_file_finds_an_erased_seat_by_its_former_id(lead):
    file = json.loads(json.dumps(tank()).replace('"E1"', '"telltale"'))
    study = create(file, lead)
    own_data.erase(study.panel.seats.get(alias="telltale"), lead)
    replace(study, file, lead)
    assert study.panel.seats.count() == 2
    assert "telltale" not in str(files.current_file(study))
