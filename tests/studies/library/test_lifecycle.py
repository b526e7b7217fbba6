"""Copying, archiving and deleting a study."""

import json

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client

from elicitation import mail, panels, seats
from elicitation.models import Draft, Invitation, Panel, Rating
from engine.study.problems import StudyError
from studies import files, queueing, revisions, statements
from studies.access import get_run
from studies.library import lifecycle
from studies.models import Run, Study
from studies.queueing import RUNS
from studies.review import comments, signing
from studies.runs.comparisons import comparison_of
from tests.accounts.steps import at_once, logged
from tests.people import browser_of, create, ratings_in, replace, tank, tank_rated, url, work
from tests.routes.who import LEADS, MEMBERS
from tests.studies.test_access import ROUTES, addresses  # noqa: F401

# What a lead can still do to an archived study.
OF_THE_WHOLE = {
    f"studies:{name}" for name in ("add-member", "change-member", "archive", "unarchive", "delete-study", "erase-seat")
}


def copy(browser, study, **typed):
    reply = browser.post(url("studies:copy-study", study), {"title": "Second tank"} | typed)
    return Study.objects.get(pk=reply.url.split("/")[-2])


def test_a_copy_has_the_model_and_method_and_nothing_else(study, reviewer, expert):
    expert.rate("H", "M")
    work()
    new = copy(browser_of(reviewer), study)
    assert revisions.current_document(new) == revisions.current_document(study) | {"title": "Second tank"}
    assert (new.title, ratings_in(new)) == ("Second tank", {"GAUGE": {}, "ALARM": {}})
    assert [(member.user, member.role) for member in new.memberships.all()] == [(reviewer, "lead")]
    assert not (new.panel.seats.exists() or new.runs.exists())
    assert logged(study_id=study.pk, actor=reviewer.email) == ["study-copied"]


def test_a_copy_with_the_panel_gives_the_same_results(study, lead, lead_browser, expert):
    expert.rate("H", "abstain")
    expert.save(0, choice="term:VL")
    seats.remove_seat(seats.add_seat(study.pk, lead), lead)
    panels.set_comparisons(study.pk, {"E1": {"E2": 3, "E3": 2}}, lead)
    panels.show_numbers(study.panel, False, lead)

    new = copy(lead_browser, study, title=study.title, with_panel="on")

    assert files.current_file(new) == files.current_file(study)
    assert (new.panel.comparisons, new.panel.shows_numbers) == ({"E1": {"E2": 3}}, False)
    assert set(Rating.objects.filter(seat__panel=new.panel).values_list("channel", flat=True)) == {"imported"}
    assert not any(model.objects.filter(seat__panel=new.panel).exists() for model in (Invitation, Draft))
    assert queueing.start(new, lead).sha256 == queueing.start(study, lead).sha256


def test_a_copy_with_the_panel_keeps_its_calibration(study, lead, lead_browser, seat):
    known = study.panel.calibration_questions.create(name="DEPTH", answer=2)
    seat.quantiles.create(question=known, values=[1, 2, 3], channel="copied")
    given = copy(lead_browser, study, with_panel="on").panel.calibration_questions.get(answer=2).quantiles.get()
    assert (given.seat.code, given.values) == ("E2", [1, 2, 3])
    assert given.seat != seat


def test_an_unfinished_model_is_copied_as_it_is(study, lead, lead_browser):
    revisions.edit(study, lambda document: document | {"events": []}, lead, "Emptied", based_on=None)
    new = copy(lead_browser, study, title=study.title, with_panel="on")
    assert revisions.current_document(new) == revisions.current_document(study)


def test_every_route_of_an_archived_study_is_read_only_and_every_page_says_so(addresses, study, lead, lead_browser):  # noqa: F811
    lead_browser.post(url("studies:archive", study))
    wrong = []
    for name, methods in ROUTES.items():
        for method, who in methods.items():
            if name in OF_THE_WHOLE or not (who == LEADS or (who, method) == (MEMBERS, "GET")):
                continue
            reply = lead_browser.generic(method, f"{addresses[name]}?id=GAUGE")
            refused = reply.status_code == 403
            is_page = reply.content.startswith(b"<!doctype html>")
            if refused != (who == LEADS) or ((refused or is_page) and "This study is archived" not in reply.text):
                wrong.append(f"{method} {name}: {reply.status_code}")
    assert wrong == []


def test_the_list_shows_archived_studies_apart(study, lead, lead_browser):
    other = create(tank(title="Other"), lead)
    lifecycle.archive(study, lead)
    page = lead_browser.get(url("studies:list"))
    assert page.text.index(other.title) < page.text.index(">Archived<") < page.text.index(study.title)


def test_archiving_ends_runs_and_starts_none(study, lead):
    running, queued = RUNS.claim(queueing.start(study, lead).pk), queueing.start(study, lead)
    lifecycle.archive(Study.objects.get(), lead)
    running.finish(packed_results=b"{}")
    RUNS.execute(queued.pk)
    queueing.panel_changed(study.pk)
    with pytest.raises(StudyError, match="archived"):
        queueing.start(study, lead)
    assert list(study.runs.values_list("status", flat=True)) == ["cancelled"] * 2


def test_experts_are_told_that_it_is_closed_and_go_on_once_it_is_unarchived(
    study, lead, lead_browser, seat, expert, mail_server
):
    seats.update_seat(seat, lead, email="expert@example.org")
    mail.mail_link(seat, lead)
    lead_browser.post(url("studies:archive", study))
    mail.mail_fresh_links(seat.email)
    work()

    replies = [Client().get(expert.link), Client().post(expert.link), expert.get(expert.at("questions"))]
    replies += [expert.save(0, choice="term:H"), expert.submit()]
    assert [(reply.status_code, "study is closed" in reply.text) for reply in replies] == [(403, True)] * 5
    assert study.title not in expert.get(url("elicitation:my-forms")).text
    assert mail_server == []

    lead_browser.post(url("studies:unarchive", study))
    expert.rate("H", "M")
    assert [run.status for run in work()] == ["done"]
    assert logged(action__endswith="archived") == ["study-archived", "study-unarchived"]


def row_counts():
    models = [model for label in ("studies", "elicitation") for model in apps.get_app_config(label).get_models()]
    return {model.__name__: model.objects.count() for model in models}


def test_deleting_takes_everything_of_the_study_but_the_audit_log(lead, lead_browser, request):
    create(tank(), lead)
    before = row_counts()
    study, expert, reviewer = map(request.getfixturevalue, ("study", "expert", "reviewer"))
    replace(study, tank_rated({"E1": "H"}, {"E1": "L"}), lead)
    expert.rate("H", "M")
    known = study.panel.calibration_questions.create(name="DEPTH", answer=2)
    expert.seat.quantiles.create(question=known, values=[1, 2, 3], channel="copied")
    first = work()[-1]
    queueing.start(study, lead)
    comparison_of(get_run(lead, first.pk), get_run(lead, work()[-1].pk))
    statements.save(study, statements.Statements("The tank"), lead)
    comments.start(study, "Why?", reviewer)
    signing.sign(first, reviewer)
    log = logged(study_id=study.pk)
    assert "nothing was deleted" in lead_browser.post(url("studies:delete-study", study), {"title": "Tank"}).text
    assert all(count > before[name] for name, count in row_counts().items())

    lead_browser.post(url("studies:delete-study", study), {"title": " Tank  overflow"})

    assert row_counts() == before
    assert logged(study_id=study.pk) == [*log, "study-deleted"]
    assert Client().get(expert.link).status_code == 404


@pytest.mark.parametrize("moment", ["claiming", "computing"])
def test_a_worker_whose_study_is_deleted_goes_on_to_the_next(study, lead, caplog, moment):
    """Deleted as the worker looks at the run, or once it has claimed it."""
    other, run, pending = create(tank(), lead), queueing.start(study, lead), [True]

    def delete():
        if pending and pending.pop():
            lifecycle.delete(study, lead)

    def after_query(execute, sql, *rest):
        result = execute(sql, *rest)
        if sql.startswith({"claiming": 'SELECT "studies_run"."study_id"', "computing": 'UPDATE "studies_run"'}[moment]):
            at_once(delete)
        return result

    with connection.execute_wrapper(after_query):
        RUNS.execute(run.pk)
    queueing.panel_changed(study.pk)

    assert not (Panel.objects.filter(pk=study.pk).exists() or Run.objects.exists())
    queueing.start(other, lead)
    assert "TOP" in json.loads(work()[0].results)["gates"]
    assert {record.levelname for record in caplog.records} <= {"INFO"}
