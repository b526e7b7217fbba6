"""The page of who does what, and what its edits leave alone."""

import csv
import io
import json
import zipfile
from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.models import AuditEntry
from elicitation import consent
from elicitree.cli import main
from engine.study.measures import without_duties
from reports import exports
from reports.subject import subject_of
from studies import queueing, statements
from studies.access import get_run, get_study
from studies.changes_since import changes_since
from studies.duties import register_of
from studies.editor import history
from studies.library import lifecycle
from studies.models import Run, SignOff, Statements
from studies.panel.weights import card_of
from studies.register.forms import prefix_of
from studies.review import signing
from studies.status import full_status, why_out_of_date
from tests.editor import Panel, stored
from tests.markup import faults_on, typed_on, words_on
from tests.people import Expert, browser_of, create, release_as_pooled, replace, script_of, tank, url, work
from tests.presentation.test_register import owned_tank
from tests.reports.test_keeping import made, text_of

LINES = ("Fit a trip", "Train the crew", "Fit a trip")


@pytest.fixture
def study(lead):
    return create(owned_tank(), lead)


@pytest.fixture
def run(study, lead):
    queueing.start(study, lead)
    return get_run(lead, work()[-1].pk)


def entry(study, name):
    """Find an entry by its id or, as `N3`, the third recommendation."""
    entries = register_of(study).entries
    return entries[int(name[1:]) - 1] if name[0] == "N" else next(one for one in entries if one.id == name)


def key_of(study, name):
    return prefix_of(entry(study, name))


class Page:
    """The register as it was drawn, or the form of a recommendation."""

    def __init__(self, browser, study, recommendation=None):
        self.browser, self.study = browser, study
        self.address = url("studies:register" if recommendation is None else "studies:recommendation", study)
        self.address += f"?id={entry(study, recommendation).id}" if recommendation else ""
        self.values = typed_on(browser.get(self.address), "based_on")

    def send(self, **changes):
        """The faults, which are none if it was saved. A row's fields are given as ID={field: value}."""
        for name, value in changes.items():
            is_row = isinstance(value, dict)
            self.values |= {f"{key_of(self.study, name)}-{k}": v for k, v in value.items()} if is_row else {name: value}
        reply = self.browser.post(self.address, self.values)
        self.study.refresh_from_db()
        if reply.status_code == 302:
            return []
        self.values = typed_on(reply, "based_on")
        return list(faults_on(reply).values()) or ["unmarked"]

    def save(self, **changes):
        assert self.send(**changes) == []


def undo(study, lead):
    history.undo(study, history.next_to_undo(study, lead), lead)


def wording(study):
    return register_of(study).wording.recommendations


def test_one_save_sets_several_rows_and_history_words_and_undoes_it(study, lead, lead_browser):
    before = stored(study)
    Page(lead_browser, study).save()
    assert study.revision_number == 1
    Page(lead_browser, study).save(BUND={"owner": " operations "}, RADAR={"state": "done"}, R2={"due": "2031-01-02"})
    assert (entry(study, "BUND").owner, entry(study, "RADAR").state) == ("Operations", "done")
    told = words_on(lead_browser.get(url("studies:revision", study, 2)))
    assert all(
        words in told for words in ("for 3 entries", "measure “Radar gauge”", "recommendation “Drill", "2031-01-02")
    )
    undo(study, lead)
    assert stored(study) == before


def test_retyping_an_owner_corrects_the_spelling_everywhere(study, lead_browser):
    Page(lead_browser, study).save(R2={"owner": "OPERATIONS"}, TRIP={})
    assert entry(study, "TRIP").owner == "OPERATIONS"


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ({"state": "rejected"}, "Say why it was rejected."),
        ({"due": "2031-02-30"}, "is not a day that exists"),
        ({"due": "soon"}, "is not a date"),
        ({"state": "lost"}, "Select a valid choice"),
        ({"owner": "A\x00"}, "Null characters"),
    ],
)
def test_a_faulty_row_saves_nothing_and_keeps_what_was_typed(study, lead_browser, typed, fault):
    page = Page(lead_browser, study)
    assert fault in page.send(R2=typed, BUND={"owner": "Civil"})[0]
    assert (study.revision_number, page.values[f"{key_of(study, 'BUND')}-owner"]) == (1, "Civil")


def test_two_leads_merge_by_entry_and_are_told_of_a_clash(study, lead_browser):
    first, second, third = (Page(lead_browser, study) for _ in range(3))
    adding = [Page(lead_browser, study, "") for _ in range(2)]
    first.save(R2={"owner": "Fire brigade"}, RADAR={"state": "done"})
    second.save(R2={"state": "accepted"}, RADAR={"owner": "Projects"})
    assert (entry(study, "R2").owner, entry(study, "R2").state) == ("Fire brigade", "accepted")
    assert (entry(study, "RADAR").owner, entry(study, "RADAR").state) == ("Projects", "done")
    assert "the owner of “Drill <yearly>” (now Fire brigade)" in third.send(R2={"owner": "Security"})[0]
    third.save()
    assert (entry(study, "R2").owner, entry(study, "R2").state) == ("Security", "accepted")
    adding[0].save(label="Mine")
    adding[1].save(label="Theirs")
    added = stored(study)["recommendations"][3:]
    assert ({one["label"] for one in added}, len({one["id"] for one in added})) == ({"Mine", "Theirs"}, 2)


def test_recommendations_are_added_edited_and_deleted(lead, lead_browser):
    study = create(tank(), lead)
    before, page = stored(study), Page(lead_browser, study, "")
    assert page.send(label=" - ") == ["Say what should be done."]
    for _ in range(2):
        page.save(label="1. One\r\n2. Two", owner="Operations")
    assert (wording(study), entry(study, "N2").owner) == (("One", "Two"), "Operations")
    stale = Page(lead_browser, study, "N1")
    Page(lead_browser, study, "N1").save(label="First", description="In full")
    stale.save(act="delete")
    assert wording(study) == ("First\nIn full", "Two")
    for _ in range(2):
        Page(lead_browser, study, "N1").save(act="delete")
    assert stored(study) == before
    assert "has been deleted" in lead_browser.get(stale.address, follow=True).text


def test_lines_of_the_statements_are_listed_and_stay_whole(lead, lead_browser):
    study = create(tank(), lead)
    statements.save(study, Statements(recommendations=LINES), lead)
    Page(lead_browser, study).save(N2={"owner": "Training"})
    assert (wording(study), entry(study, "N2").owner) == (LINES, "Training")
    Page(lead_browser, study, "N2").save(label="Train all")
    assert wording(study) == wording(lifecycle.copy(study, "Copy", lead, with_panel=False))
    assert wording(study) == ("Fit a trip", "Train all", "Fit a trip")
    assert "so those of the study go" in " ".join(replace(study, tank(), lead))
    assert "so those" not in " ".join(replace(study, tank(), lead))
    assert wording(study) == statements.statements_of(study).recommendations == LINES


def test_two_leads_who_edit_one_line_do_not_make_two_of_it(lead, lead_browser):
    study = create(tank(), lead)
    statements.save(study, Statements(recommendations=LINES), lead)
    first, second = Page(lead_browser, study), Page(lead_browser, study)
    first.save(N2={"owner": "Training"})
    assert "also changed “Train the crew”" in second.send(N2={"owner": "Operations"})[0]
    second.save()
    assert (wording(study), entry(study, "N2").owner) == (LINES, "Operations")


def test_the_order_holds_until_a_lead_puts_another_first(lead, lead_browser):
    study = create(tank(), lead)
    statements.save(study, Statements(recommendations=("A", "B")), lead)
    Page(lead_browser, study, "").save(label="C")
    for name in ("N2", "N1"):
        Page(lead_browser, study).save(**{name: {"state": "accepted"}})
        assert wording(study) == ("A", "B", "C")
    Page(lead_browser, study, "N3").save(act="first")
    assert wording(study) == ("C", "A", "B")
    undo(study, lead)
    assert wording(study) == ("A", "B", "C")


def test_deleting_a_line_can_be_undone(lead, lead_browser):
    study = create(tank(), lead)
    statements.save(study, Statements("Scope", recommendations=LINES), lead)
    Page(lead_browser, study, "N3").save(label="Fit a second trip")
    Page(lead_browser, study, "N1").save(act="delete")
    assert register_of(study).wording == Statements("Scope", recommendations=("Train the crew", "Fit a second trip"))
    undo(study, lead)
    assert sorted(wording(study)) == ["Fit a second trip", "Fit a trip", "Train the crew"]


def test_no_duty_reaches_a_run_or_puts_it_out_of_date(study, run, lead, lead_browser):
    frozen = json.loads(run.study_file)
    assert frozen == without_duties(frozen)
    assert "Operations" not in run.study_file + run.pooled_file + run.results
    Page(lead_browser, study).save(RADAR={"state": "rejected", "reason": "Too dear"}, BUND={"owner": "Civil"})
    Page(lead_browser, study, "").save(label="Another")
    Panel(lead_browser, study, id="SWITCH").save(owner="civil")
    Panel(lead_browser, study, id="TRIP").save(owner="")
    assert (entry(study, "SWITCH").owner, entry(study, "TRIP").owner) == ("Civil", None)
    now = get_study(lead, study.pk)
    assert (Run.objects.count(), full_status(now).outdated_by, why_out_of_date(run)) == (1, "", [])
    assert not card_of(now).is_outdated
    assert "Civil" not in str(list(AuditEntry.objects.values()))
    assert queueing.start(study, lead).sha256 == run.sha256
    Panel(lead_browser, study, id="BUND").save(number="0.2", owner="Others")
    assert why_out_of_date(run) == ["The model changed: the event “Bund leaks” (probability)."]


def test_an_owner_changes_no_question_and_no_expert_sees_one(lead, lead_browser):
    study = create(tank(), lead)
    expert = Expert(study.panel.seats.get(number=2), lead)
    expert.give_profile()
    version = get_study(lead, study.pk).panel.version
    Panel(lead_browser, study, id="GAUGE").save(owner="Telltale")
    page = expert.get(expert.at("questions")).text
    assert ("Gauge sticks" in page, "Telltale" in page) == (True, False)
    assert (get_study(lead, study.pk).panel.version, Run.objects.count()) == (version, 0)


def test_a_draft_is_made_again_when_the_register_changes_or_an_action_falls_due(study, run, lead_browser, monkeypatch):
    now = timezone.now()
    first = exports.export_of(run, "xlsx")
    Page(lead_browser, study).save(R2={"owner": "Fire brigade", "due": now.date().isoformat()})
    second = made(run, "xlsx")
    assert second.pk != first.pk
    assert "Fire brigade" in text_of(second)
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(days=1))
    assert exports.export_of(run, "xlsx").pk != second.pk


def test_a_sign_off_keeps_the_register_that_was_shown_and_outlives_progress(
    study, run, lead_browser, reviewer, tmp_path
):
    browser, address = browser_of(reviewer), url("studies:sign-off", study, 1)
    page = browser.get(address)
    assert "Instruments" in page.text
    Page(lead_browser, study).save(R2={"owner": "Fire brigade"})
    browser.post(address, typed_on(page, "last_comment") | {"confirmed": "on"})
    signed, file = SignOff.objects.get(), made(run, "xlsx")
    Page(lead_browser, study).save(RADAR={"state": "done"}, R2={"state": "done"})
    assert (changes_since(signed), signing.sign(run, reviewer)) == ([], signed)
    assert "as it was signed, apart from who does what" in words_on(browser.get(url("reports:report", study)))
    assert {one.id: (one.owner, one.state) for one in subject_of(run).register}["R2"] == ("Operations", "proposed")
    assert exports.export_of(run, "xlsx").content == file.content
    assert "out-of-date" not in exports.as_download(file)["Content-Disposition"]
    (tmp_path / "bundle.zip").write_bytes(made(run, "bundle").content)
    assert main(["verify", str(tmp_path / "bundle.zip"), "--expect", signed.sha256]) == 0
    assert len(json.loads(zipfile.ZipFile(tmp_path / "bundle.zip").read("sign-offs/1.json"))["register"]) == 7

    Page(lead_browser, study, "R3").save(description="In red")
    assert changes_since(signed) == ["The recommendations changed."]
    assert signing.sign(run, reviewer) != signed
    assert "Paint the gauge\nIn red" in subject_of(run).recommendations


def test_giving_a_signed_line_an_owner_changes_nothing_that_was_signed(lead, lead_browser, reviewer):
    study = create(tank(), lead)
    study.memberships.create(user=reviewer, role="reviewer")
    statements.save(study, Statements(recommendations=LINES), lead)
    queueing.start(study, lead)
    signed = signing.sign(work()[0], reviewer)
    assert (signed.statements.recommendations, "register" in signed.particulars) == (LINES, False)
    Page(lead_browser, study).save(N2={"owner": "Training", "state": "done"})
    assert changes_since(signed) == []


def test_the_reviewer_of_a_confidential_study_reads_the_register_and_gets_it_in_each_edition(
    study, run, lead, reviewer
):
    consent.set_confidential(study.pk, True, lead)
    release_as_pooled(study)
    page = browser_of(reviewer).get(url("studies:register", study))
    assert ("Operations Drill <yearly>" in words_on(page), "-owner" in page.text) == (True, False)
    assert subject_of(run, "pooled").register == subject_of(run).register == register_of(study).entries


def test_the_api_gives_the_same_table_as_json_and_as_csv(study, lead_browser, reviewer):
    Page(lead_browser, study).save(RADAR={"due": "2020-02-03"})
    script = script_of(reviewer)
    listed = script.get(url("api:register", study)).json()["results"]
    assert listed[0] == {
        "owner": "Instruments",
        "kind": "measure",
        "id": "RADAR",
        "label": "Radar gauge",
        "due": "2020-02-03",
        "state": "accepted",
        "reason": None,
        "overdue": True,
    }
    text = script.get(url("api:register-table", study)).text
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [list(rows[0]), [row["id"] for row in rows]] == [list(listed[0]), [one["id"] for one in listed]]
    assert (rows[0]["overdue"], rows[5]["reason"]) == ("true", "'=No room")
    marked = script.get(url("api:register-table", study) + "?bom=true").text
    assert marked == "\ufeff" + text == lead_browser.get(url("studies:register-file", study)).text
