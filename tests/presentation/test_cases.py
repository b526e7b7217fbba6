"""Scenarios, variations, the history of records and the timeline are judged by the study's own rule."""

import math
import re

import pytest

from engine.analysis.pooling import pooled
from engine.results.earlier import add_judgements
from engine.study.validation import validate
from presentation.blocks import Table
from presentation.deciding import with_equal_weights
from presentation.renderers.chapters import chapters_of
from presentation.renderers.terminal import results_as_text
from presentation.sections.survival_findings import first_finding, fragile_verdicts
from presentation.sections.timeline import first_crossings
from presentation.spans import phrase, plain
from presentation.words import number
from tests.markup import words_on
from tests.presentation.shown import Shown, fire, panel_of_three
from tests.scenarios import pumps

# A fire is a catastrophe: tolerable below 1e-4 a year, and intolerable from there. Its point is 0.008 × IGN a year,
# its fuzzy value 0.03 × IGN, and the top of its range 0.1 × IGN. A pool is tolerable from 0.01 a year.
SCENARIOS = [
    {"id": "nothing"},
    {"id": "fuzzy", "set": {"IGN": 0.01}},
    {"id": "seen", "observed": ["POOL"]},
]


def guarded_fire(**changes):
    file = fire(**{"scenarios": SCENARIOS} | changes)
    file["events"][1]["probability"] = 0.002
    return file


def verdicts_on(page):
    return [" ".join(plain(cell).split()) for cell in page.column("scenarios", "Verdict")]


def tables_in(page, chapter):
    return [block for block in chapters_of(page.analysis, {})[chapter] if isinstance(block, Table)]


def bold_in(row):
    spans = (span for cell in row for span in phrase(cell))
    return [span.text.replace("\xa0", " ") for span in spans if span.style == "strong"]


def test_a_scenario_is_judged_on_the_matrix_by_the_figure_that_decides():
    page = Shown(guarded_fire())
    assert "The study as it stands: Tolerable" in words_on(page)
    assert verdicts_on(page) == [
        "Tolerable",
        "Intolerable “FIRE” sets it.",
        "No verdict Only points are known, and the study is judged by the worse of the point and the fuzzy value.",
    ]
    assert page.column("scenarios", "After")[:2] == pytest.approx([0.03 * 0.998, 3e-4])
    assert bold_in(tables_in(page, "Scenarios")[1].rows[0]) == ["3.00 × 10⁻⁴", "Intolerable"]
    assert "Verdict with it: intolerable. Without it: tolerable. “FIRE” sets it." in results_as_text(page.analysis, "")


@pytest.mark.parametrize(
    ("judge_by", "verdicts", "figure"),
    [("point", ["Tolerable"] * 2, 8e-5), ("worst", ["Intolerable"] * 2, 1e-3)],
)
def test_a_scenario_goes_by_the_figure_that_the_lead_chose(judge_by, verdicts, figure):
    page = Shown(guarded_fire(method={"judge_by": judge_by}))
    assert verdicts_on(page)[:2] == verdicts
    assert page.column("scenarios", "After")[1] == pytest.approx(figure)


def test_the_scenarios_table_has_the_verdicts_of_the_rule():
    file = guarded_fire()
    file["event_trees"][0]["outcomes"][1]["limits"] = {"acceptable": 9e-5}
    [row] = [row for row in Shown(file).table("scenarios") if (row["scenario"], row["id"]) == ("fuzzy", "FIRE")]
    assert (row["verdict_before"], row["verdict_after"]) == ("tolerable", "intolerable")
    assert (row["overall_before"], row["overall_after"], row["complete"]) == ("tolerable", "intolerable", "true")
    assert [float(row[key]) for key in ("fuzzy_after", "worst_after")] == pytest.approx([3e-4, 1e-3])


def test_a_scenario_of_a_study_with_a_missing_branch_is_not_fully_judged():
    file = guarded_fire(scenarios=SCENARIOS[:2])
    del file["event_trees"][0]["outcomes"][0]
    assert verdicts_on(Shown(file)) == ["Not fully judged", "Intolerable, Not fully judged “FIRE” sets it."]


def test_an_observed_frequency_is_given_its_initiator_and_shows_the_verdict_that_it_sets():
    page = Shown(guarded_fire(scenarios=[{"id": "s", "observed": ["FIRE"]}]))
    assert "Probability of the evidence, given “LEAK”: 2.00 × 10⁻³" in words_on(page)
    assert "probability of the evidence 2.00e-3, given “LEAK”" in results_as_text(page.analysis, "")
    assert plain(page.column("scenarios", "Result")[0]).startswith("FIRE")
    assert page.column("scenarios", "After") == pytest.approx([0.008])


def test_the_worst_scenario_is_not_cut_from_a_long_list():
    page = Shown(guarded_fire(scenarios=[*({"id": f"S{n}"} for n in range(9)), SCENARIOS[1]]))
    assert verdicts_on(page) == [*["Tolerable"] * 7, "Intolerable “FIRE” sets it."]


def test_a_scenarios_figure_does_not_round_on_to_its_limit():
    page = Shown(pumps(scenarios=[{"id": "s", "set": {"PUMP": 0, "SEAL": 0.25004}}]))
    assert "0.280 0.25004" in words_on(page)


def hidden_fire(**changes):
    """B is in focus and has no limits. TOP is not, and is acceptable only when E2 counts for less."""
    file = panel_of_three({"acceptable": 0.006}, focus=["B"], **changes)
    file["gates"][0]["label"] = "Fire"
    return file


def test_each_variation_has_the_studys_verdict_although_its_result_is_not_in_focus():
    page, others = Shown(hidden_fire()), hidden_fire()
    others["experts"].pop(1)
    for event in others["events"]:
        del event["ratings"]["E2"]
    assert (page.results["verdict"]["overall"], Shown(others).results["verdict"]["overall"]) == (
        "intolerable",
        "acceptable",
    )
    rows = dict(zip(page.column("survival", "Variation"), map(plain, page.column("survival", "Verdict")), strict=True))
    assert (rows["As analysed"], rows["Without E2"], rows["Without E1"]) == ("Intolerable", "Acceptable", "Intolerable")
    assert "Set by Fire" in words_on(page)
    [finding] = fragile_verdicts(page.analysis, {})
    assert re.fullmatch(r"With.* E2, the study would be acceptable\.", finding.sentence)
    assert first_finding(page.analysis).sentence == finding.sentence
    [row] = [row for row in page.table("variations") if row["value"] == "E2"]
    assert (row["id"], row["verdict"], row["overall"]) == ("B", "", "acceptable")


def test_a_result_that_moves_beneath_a_worse_one_is_no_change_of_verdict():
    file = panel_of_three({"acceptable": 0.006})
    file["events"].append({"id": "D", "probability": 0.5})
    file["gates"].append({"id": "BAD", "type": "or", "inputs": ["D"], "limits": {"acceptable": 0.1}})
    page = Shown(file)
    assert fragile_verdicts(page.analysis, {}) == []
    study, top, _ = page.paragraphs("survival")
    assert study == "Intolerable in all 8 variations."
    assert top.startswith("Intolerable as analysed, but acceptable")


def test_pooled_results_give_the_verdicts_without_an_expert_and_name_nobody():
    file = hidden_fire()
    page = Shown(file, lambda results: pooled(validate(file), results)[1])
    assert plain(page.column("survival", "Verdict")[-1]) == "Acceptable or Intolerable"
    assert page.paragraphs("survival")[0].endswith("a certain expert is left out, the study would be acceptable.")
    assert [row["overall"] for row in page.table("variations")[-2:]] == ["acceptable", "intolerable"]


def test_an_earlier_run_gives_no_verdict_that_its_figures_cannot_tell():
    file = hidden_fire(scenarios=[{"id": "s", "set": {"A": 0}}])
    file["gates"][0]["limits"] = {"acceptable": 0.9}

    def as_stored(results):
        for case in (results, results["scenarios"]["s"], *results["robustness"]["variations"]):
            del case["verdict"], case["judged"]
        del results["scenarios"]["s"]["fuzzy"]
        add_judgements(validate(file), results)
        return results

    page = Shown(file, as_stored)
    assert verdicts_on(page)[0].startswith("No verdict Only points are known")
    assert page.paragraphs("survival")[0] == "The study's verdict cannot be told in any variation."
    assert fragile_verdicts(page.analysis, {}) == []


def test_the_history_of_records_follows_the_matrix_and_the_whole_study():
    file = guarded_fire(scenarios=[], method={"judge_by": "point"})
    # IGN becomes (100 × 0.002 + 5) / 200 = 0.026, and a fire 2.08e-4 a year.
    file["events"][1] |= {"prior_weight": 100, "records": [{"count": 5, "out_of": 100, "date": "2024-03-01"}]}
    page = Shown(file)
    assert page.column("record_history", "When") == ["Before any dated record", "From 1 Mar 2024"]
    assert list(map(plain, page.column("record_history", "Verdict"))) == ["Tolerable", "Intolerable"]
    assert "to 2.08 × 10⁻⁴ per year by 1 Mar 2024. It has been intolerable since 1 Mar 2024." in words_on(page)
    rows = [(row["verdict"], row["overall"]) for row in page.table("record-history") if row["id"] == "FIRE"]
    assert rows == [("tolerable", "tolerable"), ("intolerable", "intolerable")]


def test_a_point_that_did_not_decide_its_history_is_not_in_bold():
    file = guarded_fire(scenarios=[])
    # IGN becomes 0.006: the fire's point is 4.8e-5 a year, and its fuzzy value above 0.03 × 0.006.
    file["events"][1] |= {"prior_weight": 100, "records": [{"count": 1, "out_of": 100, "date": "2024-03-01"}]}
    card = Shown(file).text.partition('data-history="FIRE"')[2].partition("<figure>")[0]
    assert "intolerable since 1 Mar 2024, which its point alone does not show." in card
    assert "strong" not in card


def test_the_timeline_says_when_an_outcome_gets_worse_on_the_matrix():
    file = guarded_fire(scenarios=[], timeline={"step": 24, "steps": 10})
    # A fire comes to 1e-4 a year when 1 − exp(−1e-4 t) is 0.0125: after 126 hours.
    file["events"][1] = {"id": "IGN", "rate": 1e-4, "mission_time": 24}
    page, news = Shown(file), "worsens to intolerable on the risk matrix after 6 days"
    assert first_crossings(page.analysis) == [f"FIRE {news}"]
    assert re.findall('data-profile="(.+?)"', page.text)[0] == "FIRE"
    assert f"It {news}. Leaving time out, it is tolerable." in words_on(page)
    assert news in plain(tables_in(page, "Risk over time")[0].rows[0][2])
    assert f"FIRE {news}." in results_as_text(page.analysis, "")


def wearing(**changes):
    """P is 1 − exp(−0.001) in its hour of mission, and 1 − exp(−0.5) = 0.393 at the end of the timeline."""
    events = [{"id": "P", "rate": 1e-3, "mission_time": 1, "error_factors": [2, 2]}, {"id": "Q", "probability": 1}]
    gates = [{"id": "T", "type": "and", "inputs": ["P", "Q"], "limits": {"acceptable": 0.01, "tolerable": 0.1}}]
    return {"format": 1, "timeline": {"step": 100, "steps": 5}, "events": events, "gates": gates} | changes


def test_a_scenario_shows_the_peak_where_the_timeline_decided():
    page = Shown(wearing(scenarios=[{"id": "nothing"}, {"id": "fix", "set": {"P": 0.001}}]))
    peak = -math.expm1(-0.5)
    assert page.results["scenarios"]["nothing"]["peaks"] == pytest.approx({"T": peak})
    assert verdicts_on(page) == ["Intolerable", "Acceptable “T” becomes acceptable."]
    assert [plain(cell).split() for cell in page.column("scenarios", "Result")] == [["T", "Peak", "over", "time"]] * 2
    assert page.column("scenarios", "Before") == pytest.approx([peak, peak])
    assert page.column("scenarios", "After") == pytest.approx([peak, 0.001])
    assert bold_in(tables_in(page, "Scenarios")[0].rows[0]) == ["0.393", "Intolerable"]
    assert re.search(r"0\.393 +0\.393 +intolerable over time", results_as_text(page.analysis, ""))
    [row] = [row for row in page.table("scenarios") if (row["scenario"], row["id"]) == ("fix", "T")]
    assert [float(row[key]) for key in ("peak_before", "peak_after")] == pytest.approx([peak, 0.001])


def rated_wearing(**changes):
    panel = panel_of_three()
    file = wearing(**{key: panel[key] for key in ("scale", "method", "experts")} | changes)
    file["events"][1] = {"id": "Q", "ratings": dict.fromkeys(["E1", "E2", "E3"], "H")}
    file["gates"][0]["type"] = "or"
    file["gates"][0]["limits"] = {"acceptable": 0.2, "tolerable": 0.3}
    return file


def test_a_variation_says_that_the_timeline_decided():
    file = rated_wearing()
    page = Shown(file)
    rows = [" ".join(plain(cell).split()) for cell in page.column("survival", "Variation")]
    assert len(rows) == 9 and all(row.endswith("Intolerable over time") for row in rows)
    assert results_as_text(page.analysis, "").partition("Variations of T")[2].count("  intolerable over time") == 9
    assert with_equal_weights(page.analysis, "T").unseen == "over time"
    assert re.search(r"With equal weights: point [\d.]+ Intolerable over time", words_on(page))
    for_reviewers = Shown(file, lambda results: pooled(validate(file), results)[1])
    assert "over time" in plain(for_reviewers.column("survival", "Variation")[-1])


def test_a_variation_has_the_top_of_the_range_in_bold_where_that_decides():
    file = panel_of_three({"acceptable": 0.006}, method={"weighting": "given", "judge_by": "worst"})
    page, equal = Shown(file), Shown(file | {"method": {"weighting": "equal", "judge_by": "worst"}})
    top = equal.results["gates"]["TOP"]["fuzzy"]["support"][1]
    assert with_equal_weights(page.analysis, "TOP").lead == ("worst", pytest.approx(top))
    [row] = [row for row in page.table("variations") if row["kind"] == "weights"]
    assert float(row["worst"]) == pytest.approx(top)
    assert bold_in(tables_in(page, "Does the answer survive?")[0].rows[1])[0] == number(top).replace("\xa0", " ")


def test_pooled_variations_lack_the_top_of_the_range_and_say_that_it_decided():
    file = panel_of_three({"acceptable": 0.006}, method={"weighting": "given", "judge_by": "worst"})
    page = Shown(file, lambda results: pooled(validate(file), results)[1])
    assert "worst" not in page.results["robustness"]["variations"][0]["figures"]["TOP"]
    assert plain(page.column("survival", "Variation")[1]).endswith("by the top of the range")


@pytest.mark.parametrize(("judge_by", "before"), [("point", "over time"), ("worse", "by the fuzzy value or over time")])
def test_the_history_of_records_says_that_the_timeline_decided(judge_by, before):
    file = wearing(method={"judge_by": judge_by})
    records = [{"count": 90, "out_of": 100, "date": "2024-03-01"}]
    file["events"][1] = {"id": "Q", "probability": 0.5, "prior_weight": 100, "records": records}
    page = Shown(file)
    assert "T Intolerable over time From" in words_on(page)
    assert f"Intolerable {before} 1 Mar 2024" in words_on(page)
