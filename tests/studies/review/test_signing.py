import hashlib

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.template import Context, Template

from accounts.models import AuditEntry
from accounts.users import add_user
from elicitation import consent, own_data, seats
from engine.analysis import analyse
from engine.signatures import differences
from engine.study.validation import validate
from studies import queueing, revisions, statements
from studies.access import get_study, latest_signed_run
from studies.changes_since import changes_since
from studies.editor import history
from studies.library import lifecycle
from studies.models import Role, SignOff
from studies.review import comments
from studies.review.signing import sign, sign_offs_of
from studies.settings import members
from studies.statements import Statements
from tests.editor import Panel, stored
from tests.markup import typed_on
from tests.people import browser_of, create, release_as_pooled, replace, tank, tank_rated, url, work
from tests.presentation.shown import panel_of_three
from tests.studies.industrial import bounded
from tests.studies.runs.test_dashboard import finished

WORDS = Statements("The tank", ("It is manned",), ("Fit a trip",))


@pytest.fixture
def run(study, lead):
    statements.save(study, WORDS, lead)
    queueing.start(study, lead)
    return work()[0]


def changes():
    return changes_since(SignOff.objects.get())


def test_what_is_signed_is_what_the_page_showed(study, run, lead, reviewer):
    comments.start(study, "Why 0.01?", reviewer)
    browser, address = browser_of(reviewer), url("studies:sign-off", study, 1)
    page = browser.get(address)
    assert all(words in page.text for words in ("It is manned", "Why 0.01?", "they await 1 expert", run.sha256))
    shown = typed_on(page, "last_comment") | {"remark": "If the trip is fitted"}
    statements.save(study, Statements("The whole site", WORDS.assumptions), lead)
    comments.start(study, "Another", lead)
    unticked = browser.post(address, shown).text
    assert "Tick this to sign" in unticked
    assert "The whole site" not in unticked
    assert "You signed what you saw" in browser.post(address, shown | {"confirmed": "on"}, follow=True).text
    browser.post(address, shown | {"confirmed": "on"})

    (signed,) = sign_offs_of(run)
    assert (signed.statements, signed.signer, signed.remark) == (WORDS, reviewer.email, "If the trip is fitted")
    assert (signed.open_comments, signed.particulars["provisional"]) == (1, True)
    assert signed.sha256 == hashlib.sha256(signed.content.encode()).hexdigest()
    assert differences(signed.content, run.study_file, run.results, is_pooled=False, salt=signed.salt) == []
    assert differences(signed.content, run.pooled_file, run.pooled_results, is_pooled=True, salt="") == []
    assert AuditEntry.objects.get(action="run-signed").detail == {"run": 1, "sign_off": signed.sha256}
    assert changes() == ["The scope changed.", "The recommendations changed."]


def test_only_a_reviewer_signs_and_only_results_and_never_twice(study, run, lead, reviewer):
    with pytest.raises(PermissionDenied, match="A lead cannot"):
        sign(run, lead)
    with pytest.raises(ValidationError, match="with results"):
        sign(queueing.start(study, lead), reviewer)
    assert browser_of(reviewer).get(url("studies:sign-off", study, 2)).status_code == 404
    signed = sign(run, reviewer)
    with pytest.raises(ValidationError, match="already"):
        sign(run, reviewer, "Second thoughts")
    for change in (signed.save, signed.delete, SignOff.objects.all().delete, lambda: run.sign_offs.update(salt="")):
        with pytest.raises(TypeError):
            change()
    assert latest_signed_run(study) == run


def test_each_kind_of_later_edit_is_named_and_an_undo_clears_it(study, run, lead, reviewer):
    content = sign(run, reviewer).content
    assert changes() == []

    def edited(change):
        def apply(document):
            change(document)
            return document

        revisions.edit(study, apply, lead, "Edited", based_on=None)
        found = changes()
        history.undo(study, study.revision, lead)
        assert changes() == []
        return found

    assert edited(lambda one: one["events"][2].update(probability=0.02)) == [
        "The model changed: the event “Valve stays open” (probability)."
    ]
    assert edited(lambda one: one["method"].update(weighting="equal")) == ["The method changed: weighting."]
    assert edited(lambda one: one.update(title="Tank")) == ["The study's title changed."]
    assert edited(lambda one: one["events"][2].update(records=[{"count": 1, "out_of": 9}])) == [
        "The precursor records of the event “Valve stays open” changed."
    ]
    replace(study, tank_rated({"E1": "H"}, {"E1": "L"}), lead)
    assert changes() == ["The ratings of “Gauge sticks” changed."]
    replace(study, tank(), lead)
    seats.update_seat(study.panel.seats.get(number=1), lead, years=30)
    assert changes() == ["An expert's profile, weight or reliability changed."]
    assert SignOff.objects.get().content == content


def test_only_a_reviewer_changes_which_wording_is_reported(study, run, lead, reviewer):
    other = add_user("second@example.org", by="tests")
    members.add(study, other.email, Role.REVIEWER, lead)
    first = sign(run, reviewer)
    statements.save(study, Statements("The site"), lead)
    second = sign(run, other)
    assert sign_offs_of(run) == [second]
    statements.save(study, WORDS, lead)
    assert sign_offs_of(run) == [second]
    browser = browser_of(reviewer)
    assert f"recommendations was signed by {reviewer.email}" in browser.get(url("reports:report", study)).text
    assert "Sign off run 1</button>" in browser.get(url("studies:sign-off", study, 1)).text
    again = sign(run, reviewer)
    assert (sign_offs_of(run), sign(run, reviewer)) == ([first, again], again)


def cautions_on(file, lead, *change):
    run = finished(create(file, lead), lead, *change)
    page = browser_of(lead).get(url("studies:sign-off", run.study, 1)).text
    return page.partition("Before signing")[2].partition("</ul>")[0]


def test_before_signing_tells_of_verdicts_that_are_intolerable_or_change_and_of_bounds(lead):
    calm = cautions_on(panel_of_three({"acceptable": 0.9}), lead)
    assert "No scope" in calm
    assert not any(words in calm for words in ("intolerable", "variation", "bounds"))
    file = panel_of_three({"acceptable": 1e-12})
    assert "The risk is intolerable" in cautions_on(file, lead)
    results = analyse(validate(file))
    name, base = next(iter(results["robustness"]["base"].items()))
    fragile = cautions_on(panel_of_three({"acceptable": max(base["point"], base["fuzzy"]) * 1.001}), lead)
    assert "changes in a variation.</a> With" in fragile
    assert ", the study would be intolerable." in fragile
    assert "Only bounds are known for 1 result." in cautions_on(file, lead, bounded(file, "gates", name, 0.01, 0.5))


def test_a_confidential_reviewer_gets_no_hash_to_test_guesses_with(study, run, lead, reviewer, expert):
    consent.set_confidential(study.pk, True, lead)
    release_as_pooled(study)
    signed, browser = sign(run, reviewer), browser_of(reviewer)
    expert.rate("H", "L")
    pages = "".join(browser.get(one).text for one in (url("studies:sign-off", study, 1), url("studies:audit", study)))
    # On the page, in its command to verify, and in the log.
    assert pages.count(signed.sha256) == 3
    assert "other experts count" in pages
    secrets = (run.sha256, hashlib.sha256(run.results.encode()).hexdigest(), signed.salt, "Technician")
    assert [secret for secret in secrets if secret in pages] == []


def test_a_sign_off_goes_only_with_its_study(study, run, lead, reviewer):
    signed = sign(run, reviewer)
    own_data.erase(study.panel.seats.get(number=1), lead)
    assert latest_signed_run(lifecycle.copy(study, "Copy", lead, with_panel=True)) is None
    lifecycle.archive(study, lead)
    with pytest.raises(PermissionDenied, match="archived"):
        sign(run, reviewer)
    members.remove(study, reviewer, lead)
    assert (sign_offs_of(run), changes()) == ([signed], [])
    study_id = study.pk
    lifecycle.delete(study, lead)
    assert not SignOff.objects.exists()
    assert AuditEntry.objects.get(study_id=study_id, action="run-signed").detail["sign_off"] == signed.sha256


def test_other_pages_show_the_state_and_a_run_finds_comments_by_its_own_ids(study, run, lead, reviewer, rf):
    def drawn(tag):
        context = {"study": get_study(reviewer, study.pk), "run": run, "request": rf.get("/"), "csrf_token": "x"}
        return Template("{% load review %}" + tag).render(Context(context)).strip()

    assert drawn("{% signed_state study %}{% signed_badge run %}") == ""
    assert "Review and sign off" in drawn("{% signed_state study run %}")
    sign(run, reviewer)
    assert "The study is as it was signed" in drawn("{% signed_state study %}")
    assert ">Signed<" in drawn("{% signed_badge run %}")
    Panel(browser_of(lead), study, id="GAUGE").save(id="LT1")
    assert "the event “Gauge sticks” (id)" in drawn("{% signed_state study %}")
    assert "The ratings" not in drawn("{% signed_state study %}")
    assert "Signed, changed since" in drawn("{% signed_badge run %}")
    comments.start(study, "Which type?", reviewer, element_key=stored(study, "LT1")["key"])
    assert "Which type?" in drawn("{% comments_on 'GAUGE' run=run %}")
    assert drawn("{% comments_on 'GAUGE' %}") == ""
