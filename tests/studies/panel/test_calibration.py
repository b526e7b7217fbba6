"""Questions with known answers, from the lead's page to the expert's and into a run."""

import json
import re

import pytest

from accounts.models import AuditEntry
from elicitation import calibration, consent, own_data, rounds, seats
from engine.analysis import analyse
from engine.study.validation import validate
from studies import files, queueing
from studies.library import lifecycle
from studies.models import Study
from tests.markup import faults_on, typed_on
from tests.people import Expert, browser_of, create, replace, tank, tank_rated, upload, url, work

HOURS = {"label": "Hours of the last shutdown", "answer": "73914.25", "axis": "linear", "source": "Logbook Z9"}
LEAKS = {"label": "Leaks a year", "answer": "0.0862517", "axis": "log"}


def seeded():
    """Invented numbers. SHARP has skipped a question, and SURE falls below the cutoff."""
    questions = [
        {"id": "Q1", "answer": 12, "quantiles": {"WIDE": [2, 10, 40], "SHARP": [9, 11, 15], "SURE": [20, 21, 22]}},
        {"id": "Q2", "answer": -3, "quantiles": {"WIDE": [-9, 0, 9], "SHARP": [-4, -2, 0], "SURE": [1, 2, 3]}},
        {"id": "Q3", "answer": 2200, "axis": "log", "quantiles": {"WIDE": [100, 3000, 5e4], "SURE": [400, 500, 600]}},
    ]
    return {
        "format": 1,
        "method": {
            "weighting": "calibration",
            "calibration": {"overshoot": 0.2, "cutoff": 0.05, "questions": questions},
        },
        "experts": [{"id": "WIDE"}, {"id": "SHARP"}, {"id": "SURE"}],
        "events": [{"id": "X", "ratings": {"WIDE": "M", "SHARP": "L", "SURE": "VH"}}],
    }


@pytest.fixture
def asked(study, lead_browser):
    for question in (HOURS, LEAKS):
        assert lead_browser.post(url("studies:calibration", study), question).status_code == 302
    return calibration.questions_of(study.panel)


def typed(questions, *answers):
    """Three values or "pass" for each question."""
    fields = {}
    for question, answer in zip(questions, answers, strict=True):
        values = ("", "", "") if answer == "pass" else answer
        fields |= {f"q{question.pk}-{key}": value for key, value in zip(("low", "best", "high"), values, strict=True)}
        fields |= {f"q{question.pk}-passed": "on"} if answer == "pass" else {}
    return fields


def quantiles_in(study):
    return {one["id"]: one["quantiles"] for one in files.current_file(study)["method"]["calibration"]["questions"]}


def test_a_file_its_export_and_its_copy_all_give_the_engines_results(lead):
    expected, study = analyse(validate(seeded())), create(seeded(), lead)
    assert expected["experts"]["SURE"]["weight"] == 0
    for one in (study, create(files.current_file(study), lead), lifecycle.copy(study, "Copy", lead, with_panel=True)):
        queueing.start(one, lead)
        [run] = work()
        results = json.loads(run.results)
        assert list(results["experts"].values()) == list(expected["experts"].values())
        assert results["events"]["X"]["point"] == expected["events"]["X"]["point"]
        assert run.awaited == []
        assert "2200" not in one.revision.document + one.panel.method
    assert replace(study, files.current_file(study), lead) == []


def test_questions_that_nobody_has_answered_are_not_called_unwritten(lead, lead_browser):
    study = create(tank_rated({}, {}), lead)
    shown = typed_on(lead_browser.get(url("studies:method", study)), "based_on")
    lead_browser.post(url("studies:method", study), shown | {"weighting": "calibration"})
    assert "Write them on the Panel page" in lead_browser.get(study.get_absolute_url()).text
    lead_browser.post(url("studies:calibration", study), HOURS)
    page = lead_browser.get(study.get_absolute_url()).text
    assert "none is answered yet" in page
    assert "Write them" not in page


def test_an_expert_is_never_sent_an_answer(study, asked, expert):
    expert.give_profile()
    page = expert.at("calibration")
    replies = [expert.get(page), expert.post(page, typed(asked, (3, 2, 1), (0, 1, 2)))]
    assert all(HOURS["label"] in reply.text for reply in replies)
    replies.append(expert.post(page, typed(asked, (1, 2, 3), "pass"), follow=True))
    expert.rate("L", "L")
    replies += [expert.get(expert.at(name), follow=True) for name in ("seat", "profile", "questions", "review")]
    sent = "".join(reply.serialize().decode() for reply in replies)
    stored = json.dumps([*AuditEntry.objects.values_list("detail"), *study.revisions.values_list("whole", "patch")])
    for secret in ("73914", "862517", "Logbook Z9"):
        assert secret not in sent + stored


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (("1", "1", "2"), "above your low value"),
        (("1", "3", "2"), "above your best guess"),
        (("0", "1", "2"), "above 0"),
        (("1", "", "2"), "Give this number too"),
        (("", "", ""), "Give three numbers"),
        (("nan", "1", "2"), "not a number"),
        (("1", "2", "1,000"), "two ways"),
        (("1", "2", "5%"), "Leave out the %"),
        (("1", "2", "1e300"), "too large"),
    ],
)
def test_a_fault_keeps_all_that_was_typed(study, asked, expert, answer, fault):
    page = expert.post(expert.at("calibration"), typed(asked, ("-7,5", "0", "2 million"), answer)).text
    assert fault in page
    assert all(f'value="{value}"' in page for value in ("-7,5", "2 million", *answer) if value)
    assert calibration.open_questions(expert.seat) == asked


def test_answers_are_final_until_the_lead_asks_again(study, asked, expert, lead_browser):
    page = expert.at("calibration")
    assert expert.seat.pk in calibration.seats_due(study.panel)
    for first in (("-7,5", "0", "2 million"), (1, 2, 3)):
        assert expert.post(page, typed(asked, first, "pass")).url == expert.at("seat")
        assert quantiles_in(study) == {"Q1": {"E2": [-7.5, 0, 2e6]}, "Q2": {}}
    assert expert.seat.pk not in calibration.seats_due(study.panel)
    lead_browser.post(url("studies:ask-calibration-again", study, asked[0], 2))
    expert.post(page, typed(asked[:1], (1, 2, 3)))
    assert quantiles_in(study)["Q1"] == {"E2": [1, 2, 3]}


def test_new_wording_asks_again_and_a_corrected_answer_does_not(study, asked, expert, lead_browser):
    expert.post(expert.at("calibration"), typed(asked, (-1, 2, 3), "pass"))
    address = url("studies:calibration-question", study, asked[0])
    assert lead_browser.post(address, HOURS | {"answer": "80"}).status_code == 302
    for change in ({"axis": "log"}, {"label": "Days of the last shutdown"}):
        assert "Tick this to go on" in lead_browser.post(address, HOURS | change).text
    assert quantiles_in(study)["Q1"] == {"E2": [-1, 2, 3]}
    lead_browser.post(address, HOURS | change | {"ask_again": "on"})
    assert list(quantiles_in(study).items()) == [("Q1", {}), ("Q2", {})]
    [again] = calibration.open_questions(expert.seat)
    lead_browser.post(url("studies:remove-calibration-question", study, again))
    assert list(quantiles_in(study)) == ["Q2"]


def test_a_page_opened_before_a_rewording_does_not_answer_it(study, asked, expert, lead_browser):
    lead_browser.post(url("studies:calibration-question", study, asked[0]), HOURS | {"label": "Days of it"})
    page = expert.post(expert.at("calibration"), typed(asked, (1, 2, 3), (4, 5, 6))).text
    assert "The lead has changed the questions" in page
    assert 'value="6"' in page
    assert quantiles_in(study) == {"Q1": {}, "Q2": {}}


def test_a_file_changes_only_what_files_brought(study, asked, expert, lead):
    expert.post(expert.at("calibration"), typed(asked, (1, 2, 3), "pass"))
    export, file = files.current_file(study), files.current_file(study)
    first, _ = file["method"]["calibration"]["questions"]
    file["method"]["calibration"]["questions"] = [first | {"quantiles": {"E1": [4, 5, 6], "E2": [7, 8, 9]}}]
    notes = " ".join(replace(study, file, lead))
    assert "E2 on Q1 are not those that they submitted" in notes
    assert quantiles_in(study) == {"Q1": {"E1": [4, 5, 6], "E2": [1, 2, 3]}, "Q2": {}}

    file["method"]["calibration"]["questions"] = [first | {"label": "Days of it"}]
    replace(study, file, lead)
    assert quantiles_in(study)["Q1"] == {}
    replace(study, export, lead)
    assert quantiles_in(study)["Q1"] == {"E2": [1, 2, 3]}


def test_an_expert_from_a_file_is_asked_the_rest_once_invited(lead):
    study = create(seeded(), lead)
    assert calibration.seats_due(study.panel) == set()
    sharp = Expert(study.panel.seats.get(alias="SHARP"), lead)
    assert calibration.seats_due(study.panel) == {sharp.seat.pk}
    assert re.findall("</span> <span>(.*?)</span></legend>", sharp.get(sharp.at("calibration")).text) == ["Q3"]


def test_the_method_page_sets_the_weighting_the_overshoot_and_the_cutoff(study, asked, lead_browser):
    address = url("studies:method", study)
    shown = typed_on(lead_browser.get(address), "based_on")
    shown |= {"weighting": "calibration", "cutoff": "0.02"}
    assert list(faults_on(lead_browser.post(address, shown | {"overshoot": "0"}))) == ["overshoot"]
    assert lead_browser.post(address, shown | {"overshoot": "0.3"}).status_code == 302
    method = files.current_file(study)["method"]
    saved = method["calibration"]
    assert (method["weighting"], saved["overshoot"], saved["cutoff"]) == ("calibration", 0.3, 0.02)
    assert len(saved["questions"]) == 2


def test_a_reviewer_of_a_confidential_panel_gets_no_page_about_weights(study, asked, lead, reviewer):
    browser = browser_of(reviewer)
    pages = [url(f"studies:{name}", study) for name in ("comparisons", "calibration")]
    pages.append(url("studies:calibration-question", study, asked[0]))
    assert [browser.get(page).status_code for page in pages] == [200] * 3
    consent.set_confidential(study.pk, True, lead)
    assert [browser.get(page).status_code for page in pages] == [403] * 3


def test_a_downloaded_workbook_holds_the_calibration(lead, lead_browser):
    study = create(seeded(), lead)
    workbook = lead_browser.get(url("studies:workbook", study)).content
    lead_browser.post(url("studies:new"), upload(workbook, "study.xlsx"))
    again = Study.objects.exclude(pk=study.pk).get()
    assert files.current_file(again)["method"] == files.current_file(study)["method"]


def test_a_copy_does_not_await_an_expert_who_passed_every_question(study, asked, lead, expert):
    expert.give_profile()
    expert.post(expert.at("calibration"), typed(asked, "pass", "pass"))
    copy = lifecycle.copy(study, "Copy", lead, with_panel=True)
    assert copy.panel.seats.get(number=2).pk not in calibration.seats_due(copy.panel)


def test_a_closed_round_leads_to_the_calibration_questions(study, lead, expert, lead_browser, mail_server):
    expert.rate("H", "L")
    seats.update_seat(expert.seat, lead, email="operations@example.org")
    rounds.close_round(study.pk, lead)
    replace(study, tank(method={"weighting": "calibration"}), lead)
    lead_browser.post(url("studies:calibration", study), HOURS)
    asked = calibration.questions_of(study.panel)
    for _ in ("at first", "when asked again"):
        assert expert.at("calibration") in expert.get(expert.at("seat")).text
        assert "To be answered" in expert.get(url("elicitation:my-forms")).text
        assert "Remind 1 expert" in lead_browser.get(url("studies:rounds", study)).text
        page = expert.post(expert.at("calibration"), typed(asked, (1, 2, 3)), follow=True)
        assert expert.at("calibration") not in page.text
        assert quantiles_in(study) == {"Q1": {"E2": [1, 2, 3]}}
        lead_browser.post(url("studies:ask-calibration-again", study, asked[0], 2))


def test_an_erased_expert_is_not_said_to_be_asked(study, asked, lead, expert, lead_browser):
    expert.post(expert.at("calibration"), typed(asked, (1, 2, 3), "pass"))
    own_data.erase(expert.seat, lead)
    lead_browser.post(url("studies:calibration", study), HOURS | {"label": "Days of it"})
    assert "Still to answer: E1." in lead_browser.get(url("studies:calibration", study)).text
    assert lead_browser.post(url("studies:ask-calibration-again", study, asked[0], 2)).status_code == 404
    assert quantiles_in(study)["Q1"] == {"E2": [1, 2, 3]}


def test_erasing_an_expert_with_open_questions_moves_no_result(lead, lead_browser):
    study = create(seeded(), lead)
    sharp = Expert(study.panel.seats.get(alias="SHARP"), lead).seat
    queueing.start(study, lead)
    [before] = work()
    own_data.erase(sharp, lead)
    [after] = work()
    assert (len(before.awaited), after.awaited) == (1, [])
    assert after.sha256 == before.sha256


def test_nobody_is_told_to_send_an_erased_expert_their_link(lead, lead_browser):
    study = create(seeded() | {"events": [{"id": "X", "ratings": {"SHARP": "L"}}]}, lead)
    own_data.erase(Expert(study.panel.seats.get(alias="SHARP"), lead).seat, lead)
    page = lead_browser.get(study.get_absolute_url()).text
    assert "E2 was erased before answering all calibration questions." in page
    assert "Send them their link" not in page
