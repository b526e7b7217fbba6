from studies import statements
from studies.library import lifecycle
from studies.review import comments
from studies.statements import Statements, statements_of
from tests.markup import faults_on, typed_on, words_on
from tests.people import browser_of, url


def send(browser, study, **fields):
    return browser.post(url("studies:statements", study), {"based_on": 0} | fields)


def test_edits_of_different_parts_are_merged_and_every_version_is_kept(study, lead_browser, reviewer):
    send(lead_browser, study, scope="The tank.\r\nNot the bund.")
    for _ in range(2):
        assert send(lead_browser, study, assumptions=" Manned \r\n\r\n<b>Dry</b>").status_code == 302
    assert statements_of(study) == Statements("The tank.\nNot the bund.", ("Manned", "<b>Dry</b>"))
    send(lead_browser, study, based_on=2, scope="All of it")
    assert study.statement_versions.count() == 3
    page = browser_of(reviewer).get(url("studies:statements", study)).text
    assert all(words in page for words in ("All of it", "Not the bund.", "&lt;b&gt;Dry"))
    assert study.revisions.count() == 1


def test_edits_of_one_part_show_both_and_saving_again_keeps_the_other_parts(study, lead, lead_browser):
    statements.save(study, Statements("Their scope", ("Theirs",), ("Fit a trip",)), lead)
    reply = send(lead_browser, study, assumptions="Mine")
    assert statements_of(study) == Statements("Their scope", ("Theirs",), ("Fit a trip",))
    assert "Their assumptionsTheirs" in words_on(reply)
    assert list(faults_on(reply)) == ["assumptions", ""]
    send(lead_browser, study, **typed_on(reply, "based_on"))
    assert statements_of(study) == Statements("Their scope", ("Mine",), ("Fit a trip",))


def test_faulty_statements_are_not_saved(study, lead_browser):
    assert "too long" in send(lead_browser, study, scope="x" * 50_001).text
    assert "Kept</textarea>" in send(lead_browser, study, based_on=5, scope="Kept").text
    assert not statements_of(study)


def test_a_copy_has_the_statements_and_no_comments(study, lead):
    words = Statements("The tank", ("Manned",), ("Fit a trip",))
    statements.save(study, words, lead)
    comments.start(study, "Hm", lead)
    copy = lifecycle.copy(study, "Copy", lead, with_panel=True)
    assert (statements_of(copy), comments.threads_of(copy)) == (words, [])


def test_the_markers_of_a_pasted_list_are_removed_and_numbers_are_not(study, lead_browser):
    kept = ("1.5 bar at most", "-40 °C at least", "2 pumps - one spare", "2019. A dry year")
    send(lead_browser, study, assumptions="\n".join(["1. One\n (2) Two\n•\tThree\n- 4) Four\n-", *kept]))
    assert statements_of(study) == Statements("", ("One", "Two", "Three", "Four", *kept))
