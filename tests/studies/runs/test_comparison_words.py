"""What a comparison's page says."""

import copy
import json
import re
from pathlib import Path

import pytest
from django.test import Client

from accounts.models import User
from elicitation.models import Panel
from engine.analysis.comparing.changes import Flat, changes_between
from engine.study.parts import as_document
from engine.study.syntax import parse
from engine.study.validation import validate
from presentation.analysis import Analysis
from studies.models import Comparison, Run
from studies.runs.comparison_changes import change_sections
from studies.runs.comparison_names import Names
from studies.runs.comparisons import COMPARISONS
from tests.backups.test_restoring import KEPT, restored
from tests.engine.test_comparing_parts import LIMITED, STRICT, channels, leak
from tests.people import browser_of, release_as_pooled, replace, url
from tests.scenarios import analysed, finish_runs, pumps, wearing, words_on
from tests.studies.runs.test_comparisons import document_of, edit, page_of, run_again

ROOT = Path(__file__).parents[3]
CASES = (path for path in ROOT.glob("tests/engine/cases/*/*.yaml") if path.parent.name != "bad")
FILES = sorted([*ROOT.glob("studies/examples/*.yaml"), *CASES])


def lines_between(before, after):
    """The list of changes, which needs no results."""
    files = validate(before), validate(after)
    changes = [
        {"kind": one.kind, "verb": one.verb, "what": one.what, "id": one.place[1], "name": one.name, "part": None}
        | {"fields": [{"field": key, "before": old, "after": new} for key, old, new in one.fields]}
        for one in changes_between(*map(Flat, files), {})
    ]
    names = [{"id": id, "name": one.name} for id, one in (files[0].elements | files[1].elements).items()]
    document = {"changes": changes, "results": names, "before": {"number": 1}, "after": {"number": 2}}
    sections = change_sections(changes, Names(document, *(Analysis(file, {}) for file in files), {"E1": "Ada"}))
    return [(row.name, *line) for section in sections for row in section["rows"] for line in row.lines]


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_no_key_of_any_study_is_worded_in_file_syntax(path):
    file = as_document(validate(parse(path.read_text(encoding="utf-8"))))
    typed = json.dumps(file, ensure_ascii=False)
    lines = lines_between(pumps(), file) + lines_between(file, pumps())
    assert lines
    for _, *texts in lines:
        for text in texts:
            own = re.sub("“[^”]*”|^A condition, not a cause$", "", text)
            assert text[:40].replace('"', '\\"') in typed or not re.search(r"[{}\[\]_]|(^|, |and )not |None$", own), (
                text
            )


def test_the_new_keys_are_worded():
    after = channels(test_offset=4380, role="condition")
    after["method"] = {"judge_by": "worst", "proof_tests": "independent", "combination": "yager"}
    assert lines_between(channels(), after) == [
        ("B", "Role", "", "A condition, not a cause"),
        ("B", "First test at", "", "6 months"),
        ("Combining belief masses", "", "Their weighted average", "Yager's rule"),
        ("Proof tests", "", "Together, on their schedules", "Independent of each other"),
        ("Deciding figure", "", "The worse of the point and the fuzzy value", "The top of the fuzzy range"),
    ]


def test_limits_paths_losses_and_the_matrix_are_worded():
    before = leak(fire=LIMITED)
    after = leak(fire={"limits": {"acceptable": 1e-4}, "loss": [1, 2, 5], "severity": "major", "loss_unit": "deaths"})
    for outcome in after["event_trees"][0]["outcomes"]:
        outcome["path"] = ["SPARK"] if outcome["id"] == "SPILL" else ["not SPARK"]
    assert lines_between(before, after | {"risk_matrix": STRICT}) == [
        ("FIRE", "Path", "“SPARK” occurs", "“SPARK” does not occur"),
        ("FIRE", "Tolerable limit", "0.001 per year", ""),
        ("FIRE", "Severity", "", "Major"),
        ("FIRE", "Loss", "", "2 (from 1 to 5)"),
        ("FIRE", "Unit of the loss", "", "deaths"),
        ("SPILL", "Path", "“SPARK” does not occur", "“SPARK” occurs"),
        ("Risk matrix", "Matrix", "The default", "The study's own"),
        ("Risk matrix", "“Unlikely” and “Major”", "Tolerable", "Intolerable"),
    ]


def test_scenarios_and_the_timeline_are_worded():
    seen = {"id": "S", "label": "Seen", "observed_at": [{"at": 48, "observed": ["not LOSS"]}]}
    later = seen | {"observed_at": [{"at": 48, "observed": ["LOSS"]}], "set": {"SEAL": 0.5}}
    assert lines_between(wearing(scenarios=[seen]), wearing(steps=12, scenarios=[later])) == [
        ("Seen", "Sets “Seal leaks” to", "", "0.5"),
        ("Seen", "“Flow is lost” at 2 days", "did not occur", "occurred"),
        ("Timeline", "Length", "10 days", "12 days"),
    ]


def test_a_change_is_not_lost_in_rounding_or_in_a_long_list():
    def file(rating, count):
        events = [{"id": f"X{one}", "probability": 0.1} for one in range(12)]
        rated = {"id": "R", "ratings": {"E1": {"probability": [0.01, rating, 0.5]}}}
        gate = {"id": "TOP", "type": "or", "inputs": [one["id"] for one in events[:count]]}
        return {"format": 1, "experts": [{"id": "E1"}], "events": [*events, rated], "gates": [gate]}

    assert lines_between(file(0.1, 11), file(0.1001, 12)) == [
        ("TOP", "Inputs", "11 unchanged", "“X11” and 11 unchanged"),
        ("R", "Answer of Ada", "0.1 (from 0.01 to 0.5)", "0.1001 (from 0.01 to 0.5)"),
    ]


def said(before, after, lead, browser):
    study = analysed(before, lead)
    replace(study, after, lead)
    run_again(study, lead)
    return words_on(page_of(browser, study))


def test_a_limit_that_moves_a_verdict_and_no_figure_is_told_as_that(lead, lead_browser):
    after = pumps()
    after["gates"][0]["limits"]["tolerable"] = 0.27
    words = said(pumps(), after, lead, lead_browser)
    assert "The verdict changed Run 1 Tolerable →became Run 2 Intolerable" in words
    assert "Flow is lost Tolerable →became Intolerable Its limits changed. Its figures did not move." in words


def test_a_study_that_is_not_complete_does_not_read_as_tolerable(lead, lead_browser):
    after = leak(fire=LIMITED)
    del after["event_trees"][0]["outcomes"][1]
    words = said(leak(fire=LIMITED), after, lead, lead_browser)
    assert "Run 1 Tolerable →became Run 2 Not fully judged" in words
    assert "In run 2, some branches of “T” have no outcome." in words


def test_a_severity_that_has_no_place_does_not_read_as_a_gain(lead, lead_browser):
    fire = {"limits": {"acceptable": 0.01}, "severity": "major"}
    words = said(leak(fire=fire), leak(unit="per transfer", fire=fire), lead, lead_browser)
    assert "FIRE Tolerable →became Within its limits; not on the matrix Its unit changed." in words
    assert "Acceptable" not in words


def test_a_severity_that_takes_a_verdict_away_is_named_as_the_reason(lead, lead_browser):
    after = leak(unit="per transfer", fire=LIMITED | {"severity": "major"})
    words = said(leak(unit="per transfer", fire=LIMITED), after, lead, lead_browser)
    assert "not on the matrix Its severity changed. Its figures did not move." in words


def test_a_scenario_with_only_points_is_not_said_to_go_by_a_range(lead, lead_browser):
    def file(spark):
        own = leak(spark=[0.01, spark, 0.5], fire={"limits": {"acceptable": 1e-4}}, method={"judge_by": "worst"})
        own["events"].append({"id": "DRY", "probability": 0.5})
        gates = [{"id": "EITHER", "type": "or", "inputs": ["SPARK", "DRY"]}]
        return own | {"gates": gates, "scenarios": [{"id": "S", "observed": ["EITHER"]}]}

    scenarios = said(file(0.05), file(0.1), lead, lead_browser).partition("What moved most in it")[2]
    assert scenarios.count("Intolerable already by its point") == 2
    assert "top of its range" not in scenarios


def test_what_did_not_move_is_left_out_and_sequences_follow_their_paths(lead, lead_browser):
    def file(spark):
        events = [{"id": "SPARK", "probability": spark}, {"id": "OPEN", "probability": 0.1}]
        events += [{"id": "LEAK", "frequency": 0.01, "unit": "per year"}, {"id": "NEVER", "probability": 0}]
        threats = [{"id": "RUST", "initiator": "LEAK", "path": ["OPEN"]}]
        outcomes = [{"id": "FIRE", "path": ["SPARK"]}, {"id": "SPILL", "path": ["not SPARK"]}]
        trees = [{"id": "T", "threats": threats, "outcomes": outcomes}]
        scenarios = [{"id": "S", "observed": ["NEVER"]}]
        return {"format": 1, "events": events, "event_trees": trees, "scenarios": scenarios, "focus": ["FIRE"]}

    words = said(file(0.05), file(0.1), lead, lead_browser)
    assert "RUST: LEAK → OPEN → SPARK 5.00 × 10⁻⁵ rank 1 1.00 × 10⁻⁴ rank 1 × 2.00" in words
    assert not re.search("Could not be worked out|Move in rank|None of the|Nothing moved", words)


def test_scenarios_the_timeline_and_cut_sets_are_on_the_page(lead, lead_browser):
    scenarios = [{"id": "S", "label": "<i>Leak</i>", "observed": ["SEAL"]}, {"id": "N", "set": {"PUMP": 0.01}}]
    after = copy.deepcopy(wearing(scenarios=scenarios))
    after["events"][0]["rate"], after["events"][1]["probability"] = 0.004, 0
    words = said(wearing(scenarios=scenarios), after, lead, lead_browser)
    assert "<i>Leak</i> Run 1 Intolerable →became Run 2 Could not be worked out" in words
    assert "Passes the acceptable limit after 2 days after 3 days later" in words
    assert "Passes the tolerable limit after 10 days after 8 days sooner" in words
    assert "Pump fails 0.0469 rank 2 0.0915 rank 1 +95.3% up 1" in words


def test_new_ids_move_no_scenario_timeline_sequence_or_loss(lead, lead_browser):
    scenarios = [{"id": "S", "set": {"SEAL": 0.5}}, {"id": "L", "observed_at": [{"at": 24, "observed": ["SEAL"]}]}]
    file = wearing(scenarios=scenarios)
    file["gates"][0] |= {"type": "noisy-or", "strengths": {"PUMP": 0.9, "SEAL": 0.8}}
    tree = leak(fire={"loss": 5, "loss_unit": "EUR"})
    study = analysed(file | {"events": file["events"] + tree["events"], "event_trees": tree["event_trees"]}, lead)
    edit(study, lead, {"PUMP": "SEAL", "SEAL": "PUMP", "LOSS": "TOP", "FIRE": "BLAZE", "T": "TREE"})
    document = document_of(lead_browser, study)
    assert (document["verdict"]["moves"], document["timeline"]["results"]) == ([], [])
    assert [one["results"] for one in document["scenarios"]] == [[], []]
    sequences = [one for result in document["sequences"] for one in result["sequences"]]
    pairs = [*sequences, *document["losses"]["totals"], *document["losses"]["outcomes"]]
    assert [one["before"] for one in pairs] == [one["after"] for one in pairs] != []
    assert "Pump fails + Chance of Flow is lost (from Pump fails)" in words_on(page_of(lead_browser, study))


def test_a_reviewers_comparison_has_no_span_and_no_expert(study, expert, lead, reviewer):
    Panel.objects.update(is_confidential=True)
    run_again(study, lead)
    expert.rate("H", "H")
    finish_runs()
    release_as_pooled(study)
    browser = browser_of(reviewer)
    assert not re.search(r"panel_span|\bE\d\b", json.dumps(document_of(browser, study)))
    assert "Answer of the panel" in words_on(page_of(browser, study))


def test_an_earlier_releases_comparison_is_made_again_and_its_runs_compare_with_new_ones(transactional_db):
    expected = json.loads(KEPT[0].with_suffix(".json").read_text())
    restored(KEPT[0], replace=False)
    stored, lead = Comparison.objects.get(), User.objects.get(email="lead@example.org")
    script, study = Client(headers={"Authorization": f"Token {expected['token']}"}), stored.after.study
    address, query = url("api:comparison", stored.after), {"before": stored.before_id}

    assert script.get(address, query).status_code == 202
    COMPARISONS.execute(Comparison.objects.get().pk)
    document = script.get(address, query).json()
    assert (document["parts"], document["verdict"]["moves"]) == (json.loads(stored.content)["parts"], [])

    Run.objects.filter(status__in=Run.ACTIVE).update(status=Run.Status.CANCELLED)
    run_again(study, lead)
    page = page_of(browser_of(lead), study, before=stored.after.number, after=study.runs.first().number)
    assert "both runs analysed the same study" in page.text
    assert "The point did not move" in page.text
