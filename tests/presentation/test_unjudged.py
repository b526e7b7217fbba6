"""What a verdict takes no account of stays in sight: outcomes that nothing judges, and those off the matrix."""

import re

import pytest

from presentation.diagrams.scene import Scene
from presentation.diagrams.screen import draw
from presentation.renderers.terminal import results_as_text
from presentation.sections.rounded import main_rows
from presentation.sections.verdicts import headline
from studies.models import Role
from tests.markup import real_browser, words_on
from tests.people import add_user, browser_of, url, work
from tests.presentation.printed import report_of, said
from tests.presentation.shown import Shown
from tests.presentation.test_one_verdict import case, findings, rounded_edition
from tests.studies.editor.test_completing import analysed, button

OPENING = "Not judged, for lack of a severity or limits:"
OFF = "Within its limits; not on the matrix"


def completed(**cloud):
    """Of 0.003 leaks a year, 0.9 are stopped and 0.09 make a cloud."""
    file = case("missing-branch")
    file["event_trees"][0]["outcomes"].insert(0, {"id": "CLOUD", "path": ["OPEN", "not SPARK"]} | cloud)
    return file


def transfers(**limits):
    """A fire is 0.005 a transfer."""
    file = case("not-placed")
    file["events"][0]["unit"] = "per transfer"
    file["event_trees"][0]["outcomes"][0]["limits"] = limits
    return file | {"focus": ["FIRE"]}


def spaced(text):
    return " ".join(text.split())


def test_every_medium_names_the_outcomes_that_nothing_judges_the_likeliest_first():
    line = f"{OPENING} “STOPPED” (2.70 × 10⁻³ per year); “CLOUD” (2.70 × 10⁻⁴ per year)."
    page = Shown(completed())
    assert line in words_on(page)
    assert line in spaced(results_as_text(page.analysis, "a.yaml"))
    assert line in spaced(said(report_of(completed()).summary.blocks))
    assert headline(rounded_edition(completed())).unjudged.sentence == f"{OPENING} “CLOUD”; “STOPPED”."


@pytest.mark.parametrize(
    ("file", "named"),
    [
        (completed(severity="minor"), ["STOPPED"]),
        (completed(limits={"acceptable": 1}), ["STOPPED"]),
        (completed() | {"groups": [{"id": "G", "outcomes": ["CLOUD", "STOPPED"], "limits": {"acceptable": 1}}]}, []),
        (completed() | {"groups": [{"id": "G", "outcomes": ["CLOUD", "STOPPED"]}]}, ["STOPPED", "CLOUD"]),
        (case("missing-branch"), []),
    ],
)
def test_an_outcome_is_named_only_if_the_study_has_a_verdict_that_passes_it_over(file, named):
    unjudged = headline(Shown(file).analysis).unjudged
    assert ([one.id for one in unjudged.named] if unjudged else []) == named


def test_they_are_given_in_one_unit_of_time():
    file = completed()
    file["events"].append({"id": "H", "frequency": 1e-6, "unit": "per hour"})
    file["event_trees"].append({"id": "T", "initiator": "H", "outcomes": [{"id": "TRIP", "path": []}]})
    assert f"{OPENING} “TRIP” (8.76 × 10⁻³ per year); “STOPPED”" in words_on(Shown(file))


def test_only_the_first_three_are_named():
    file = completed()
    file["event_trees"] += [{"id": id, "initiator": "OPEN", "outcomes": [{"id": f"{id}1", "path": []}]} for id in "AB"]
    assert "“STOPPED” (2.70 × 10⁻³ per year); and 1 more." in words_on(Shown(file))


@pytest.mark.django_db
def test_the_caution_outlasts_the_click_and_only_a_lead_gets_its_links(lead):
    file = case("missing-branch")
    file["events"][1]["label"] = "<i>Open</i>"
    study, browser = analysed(file, lead), real_browser(lead)
    button(browser, study, "Add the missing outcome and analyse").by(browser)
    [run] = work()
    browser.get(url("studies:dashboard", study))
    reviewer = add_user("reviewer@example.org", by="tests")
    study.memberships.create(user=reviewer, role=Role.REVIEWER)
    named = "“<i>Open</i>: yes → SPARK: no” (2.70 × 10⁻⁴ per year)."
    for reader, links in ((browser, ["STOPPED", "O1"]), (browser_of(reviewer), [])):
        page = reader.get(url("studies:dashboard", study))
        assert named in words_on(page)
        [line] = re.findall(r'id="unjudged">(.*?)</p>', page.text, re.DOTALL)
        assert re.findall(r"\?id=(\w+)#editor", line) == links
        assert "<i>" not in line
    assert f"Before signing {OPENING}" in words_on(browser.get(url("studies:sign-off", study, run.number)))


@pytest.mark.parametrize("limits", [{"acceptable": 0.01}, {"acceptable": 0.001, "tolerable": 0.01}])
def test_limits_alone_do_not_clear_an_outcome_whose_severity_has_no_place(limits):
    file = transfers(**limits) | {"scenarios": [{"id": "DRY", "set": {"SPARK": 0.15}}]}
    page = Shown(file)
    assert page.results["judged"] == {"FIRE": None, "CLOUD": "acceptable"}
    assert page.results["scenarios"]["DRY"]["judged"]["FIRE"] is None
    assert words_on(page).count(OFF) == 2
    assert not re.search("too large|could not be judged", words_on(page))
    assert OFF.lower() in results_as_text(page.analysis, "a.yaml")
    assert "Within its limits; not" in draw(Scene(page.analysis.file, page.results)).svg
    [fire] = [one for one in findings(file) if one.title == "FIRE"]
    assert (fire.verdict, fire.detail.endswith(f"{OFF}.")) == (None, True)
    [row] = [one for one in main_rows(rounded_edition(file)) if one.element.id == "FIRE"]
    assert (row.verdict, row.notes[-1]) == (None, f"{OFF}.")


def test_its_limits_can_still_make_it_intolerable():
    page = Shown(transfers(acceptable=0.001))
    assert page.results["judged"]["FIRE"] == "intolerable"
    assert page.results["verdict"] == {"overall": "intolerable", "complete": False}
    assert OFF not in words_on(page)


def test_no_variation_or_date_is_called_too_large_for_an_outcome_that_is_off_the_matrix():
    file = transfers(acceptable=1) | {"experts": [{"id": "E1", "weight": 1}, {"id": "E2", "weight": 2}]}
    file["events"][0]["records"] = [{"date": "2020-01-01", "count": 1, "out_of": 20}]
    file["events"][0]["prior_weight"] = 10
    file["events"][1] = {"id": "SPARK", "ratings": {"E1": "L", "E2": "H"}}
    page = Shown(file)
    assert {one["judged"]["FIRE"] for one in page.results["robustness"]["variations"] if one["figures"]} == {None}
    assert page.results["record_history"]["judged"]["FIRE"] == [None, None]
    assert "verdicts-skipped" not in [one["code"] for one in page.results["warnings"]]
    assert "too large" not in words_on(page)
