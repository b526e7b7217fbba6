import pytest

from accounts.models import AuditEntry
from studies.library import lifecycle
from studies.review import comments
from tests.editor import Panel, stored
from tests.people import browser_of, url


def post(browser, study, **fields):
    return browser.post(url("studies:comments", study), fields)


def states(study):
    return [(thread.number, thread.is_open) for thread in comments.threads_of(study)]


def test_a_comment_follows_its_element_through_a_rename_and_outlives_it(study, lead, lead_browser, reviewer):
    browser, key, model = browser_of(reviewer), stored(study, "VALVE")["key"], url("studies:model", study)
    reply = post(browser, study, on=key, text="<b>Source?</b>", back=f"{model}?id=VALVE#comments")
    assert reply.url == f"{model}?id=VALVE#comments"
    Panel(lead_browser, study, id="VALVE").save(id="XV1", label="Inlet valve")
    page = lead_browser.get(f"{model}?id=XV1").text
    assert "&lt;b&gt;Source?&lt;/b&gt;" in page
    assert "1 open comment<" in page
    assert "Source?" not in lead_browser.get(f"{model}?id=GAUGE").text

    Panel(lead_browser, study, id="XV1", delete="").save()
    assert stored(study, "XV1") is None
    # From a page that was opened before the deletion.
    post(browser, study, on=key, revision=1, text="Too late?")
    page = browser.get(url("studies:comments", study)).text
    assert page.count('“Valve stays open” <span class="hint">since deleted') == 2


def test_a_thread_is_answered_resolved_and_reopened_and_open_ones_come_first(study, lead_browser, reviewer):
    browser = browser_of(reviewer)
    for text in ("First", "Second", "Second"):
        post(browser, study, text=text)
    post(lead_browser, study, thread=1, act="resolved", text="Done")
    assert states(study) == [(2, True), (1, False)]
    post(browser, study, thread=1, act="resolved", text="Agreed")
    assert states(study) == [(2, True), (1, False)]
    post(browser, study, thread=1, act="reopened")
    assert states(study) == [(1, True), (2, True)]
    assert [(one.act, one.text, one.role) for one in comments.threads_of(study)[0].entries] == [
        ("commented", "First", "reviewer"),
        ("resolved", "Done", "lead"),
        ("replied", "Agreed", "reviewer"),
        ("reopened", "", "reviewer"),
    ]
    assert AuditEntry.objects.filter(action__startswith="comment-").count() == 5
    assert "reviewer@example.org reopened comment 1." in browser.get(url("studies:audit", study)).text


def test_an_unread_reply_is_not_resolved_away(study, lead_browser, reviewer):
    seen = comments.start(study, "Why 0.01?", reviewer).pk
    post(browser_of(reviewer), study, thread=1, text="And why per demand?")
    page = post(lead_browser, study, thread=1, act="resolved", seen=seen, text="See the datasheet").text
    assert states(study) == [(1, True)]
    assert all(words in page for words in ("written here meanwhile", "And why per demand?", "See the datasheet<"))


def test_a_faulty_comment_comes_back_with_its_text(study, lead_browser):
    faults = {
        "too long": {"text": "x" * 10_001},
        "no such element": {"text": "Kept", "on": "nothing"},
        "no comment 7": {"text": "Kept", "thread": 7},
        "incomplete": {"text": "Kept", "revision": "-1"},
        "Write something": {"text": " "},
    }
    for fault, fields in faults.items():
        page = post(lead_browser, study, **fields).text
        assert fault in page
        assert f">{fields['text']}</textarea>" in page
    assert states(study) == []
    assert post(lead_browser, study, text="Hm", back="//example.org/").url == url("studies:comments", study)


def test_an_archived_study_shows_its_comments_and_takes_none(study, lead, reviewer):
    comment, browser = comments.start(study, "Before", reviewer), browser_of(reviewer)
    lifecycle.archive(study, lead)
    assert post(browser, study, text="After").status_code == 403
    page = browser.get(url("studies:comments", study)).text
    assert "Before" in page
    assert "<textarea" not in page
    with pytest.raises(TypeError):
        comment.save()
