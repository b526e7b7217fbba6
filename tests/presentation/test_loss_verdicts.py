"""Wherever a verdict is shown, one that a loss alone sets is shown and explained."""

import io
import json
import re
import zipfile

import pytest

import elicitree
from engine.analysis.pooling import pooled
from engine.analysis.rounding import rounded
from engine.study.validation import validate
from presentation.analysis import RoundedAnalysis
from presentation.blocks import Finding
from presentation.renderers.terminal import results_as_text
from presentation.report import file_of
from presentation.report.contents import document_of
from presentation.report.subject import subject_of_files
from tests.engine.judged_losses import LINES, blast, rated_blast, wearing_blast
from tests.presentation.decisions import plant
from tests.presentation.printed import report_of, said, subject_of_file
from tests.presentation.shown import Shown
from tests.studies.runs.test_dashboard import words_on

SCENARIOS = [{"id": "dry", "set": {"IGN": 0.5}}, {"id": "seen", "observed": ["CROWD"]}]


def words(shown):
    return words_on(shown).replace("\xa0", " ")


def first_finding(file):
    return next(one for one in report_of(file).summary.blocks if isinstance(one, Finding))


def test_a_total_alone_sets_the_verdict_and_its_outcomes_count_as_judged():
    file = blast(limits={"acceptable": 1e-4, "tolerable": 1e-3})
    shown = Shown(file)
    reason = (
        "Its value, 6.80 × 10⁻⁴ deaths per year, is above the acceptable limit of 1.00 × 10⁻⁴ but within the "
        "tolerable limit of 1.00 × 10⁻³."
    )

    assert f"Tolerable Total (deaths) {reason}" in words(shown)
    assert "Against limits: 1 tolerable" in words(shown)
    assert "for lack of a severity or limits: “SPILL” (9.90 × 10⁻³ per year)." in words(shown)
    assert f"Total (deaths): tolerable. {reason}" in results_as_text(shown.analysis, "").replace("\xa0", " ")
    assert "6.80 × 10⁻⁴ deaths per year" in said(first_finding(file))
    assert "The part of “Total (deaths)”" in said(report_of(file).summary)


def test_a_curve_names_the_step_that_decided_and_what_the_lines_allow_there():
    file = blast(curve_limits=LINES)
    reason = (
        "A loss of 50 deaths or more has a value of 1.00 × 10⁻⁵ per year. "
        "There the acceptable line allows 2.00 × 10⁻⁷, and the tolerable line 8.00 × 10⁻⁶."
    )

    assert f"Intolerable Loss curve (deaths) {reason}" in words(Shown(file))
    assert reason in said(first_finding(file))
    assert "worst verdict of its steps" in said(report_of(file))


@pytest.mark.parametrize(("deaths", "times"), [([4, 12, 30], 1), (14.5, 0)])
def test_a_step_that_nobody_typed_is_explained(deaths, times):
    file = plant(losses={"deaths": deaths}, tolerable=None, loss_units=[{"unit": "deaths", "curve_limits": LINES}])
    reason = said(first_finding(file))
    assert "A loss of 14.5 deaths or more" in reason
    assert reason.count("The 14.5 is the fuzzy value of an uncertain loss.") == times


def test_an_individual_risk_reads_as_a_chance_a_year():
    unit = "chance that the driver dies"
    file = plant(losses={unit: 0.5}, tolerable=None, loss_units=[{"unit": unit, "limits": {"tolerable": 1e-4}}])
    text = words(Shown(file))
    assert f"Total ({unit}) Its value, 5.00 × 10⁻⁴ per year, is above" in text
    assert f"The {unit} By its point, per year" in text


@pytest.mark.parametrize(("focus", "explained"), [({}, "Fire"), ({"focus": ["HELD"]}, "HELD")])
def test_the_page_explains_the_outcome_behind_a_loss_that_sets_the_verdict(focus, explained):
    units = [{"unit": "deaths", "limits": {"tolerable": 1e-4}}]
    assert f"What leads to {explained}" in words(Shown(plant(tolerable=None, loss_units=units, **focus)))


def test_a_curve_below_the_start_of_its_lines_is_acceptable():
    file = blast(curve_limits=LINES | {"from": 100}) | {"scenarios": SCENARIOS}
    assert "Acceptable Loss curve (deaths) No outcome has a loss that its lines apply to." in words(Shown(file))
    assert first_finding(file).verdict.text == "Acceptable"


@pytest.mark.parametrize(
    ("judge_by", "reason", "bold"),
    [
        ("worse", "Its fuzzy value, 1.36 × 10⁻³ deaths per year, is above", "1.36"),
        ("point", "Its point, 6.80 × 10⁻⁴ deaths per year, is within", "6.80"),
        ("worst", "The top of its range, 4.08 × 10⁻³ deaths per year, is above", "4.08"),
    ],
)
def test_the_figure_that_decided_is_the_one_given(judge_by, reason, bold):
    file = blast({"frequency": [0, 0.01, 0.06]}, limits={"tolerable": 1e-3}) | {"method": {"judge_by": judge_by}}
    assert reason in words(Shown(file))
    assert first_finding(file).figure.startswith(bold)


def test_a_total_per_hour_is_set_against_its_limits_by_the_year():
    file = blast({"frequency": 0.01 / 8760, "unit": "per hour"}, limits={"tolerable": 1e-4})
    assert "Its value, 6.80 × 10⁻⁴ deaths per year, is above the tolerable limit of 1.00 × 10⁻⁴." in words(Shown(file))


def test_a_scenario_is_summed_up_by_the_loss_that_sets_its_verdict():
    shown = Shown(blast(limits={"tolerable": 1e-3}) | {"scenarios": SCENARIOS})
    rows = {row["scenario"]: row for row in shown.table("scenarios") if row["id"] == "total of deaths"}

    assert "“Total (deaths)” sets it." in words(shown)
    assert shown.column("scenarios", "After") == pytest.approx([0.034, 0.005])
    assert (rows["dry"]["verdict_before"], rows["dry"]["verdict_after"]) == ("tolerable", "intolerable")
    assert float(rows["dry"]["before"]) == pytest.approx(6.8e-4)


def test_a_scenario_sets_in_bold_the_fuzzy_value_of_a_total_that_it_decides():
    scenarios = [{"id": "drier", "set": {"IGN": 0.012}}]
    shown = Shown(blast({"frequency": [0, 0.01, 0.06]}, limits={"tolerable": 1.5e-3}) | {"scenarios": scenarios})

    assert "Total (deaths) Fuzzy value, deaths per year" in words(shown)
    assert shown.column("scenarios", "Before") + shown.column("scenarios", "After") == pytest.approx(
        [1.36e-3, 1.632e-3]
    )


def test_the_timeline_says_when_a_total_and_a_step_pass_their_limits():
    shown = Shown(wearing_blast(limits={"tolerable": 0.01}, curve_limits={"tolerable": LINES["tolerable"]}))
    text = words(shown)

    assert "Intolerable over time; tolerable with time left out" in text
    assert "In the timeline it reaches 0.0268 deaths after 5 years, which is above the tolerable limit" in text
    assert "Total (deaths) is above its tolerable limit after 2 years" in text
    assert "Loss curve (deaths) at 50 or more Intolerable" in text
    assert "Total (deaths) worsens to intolerable after 2 years" in results_as_text(shown.analysis, "")


def test_the_history_of_records_follows_a_total():
    records = {"prior_weight": 10, "records": [{"count": 3, "out_of": 2, "date": "2020-01-01"}]}
    shown = Shown(blast({"frequency": 0.01} | records, limits={"tolerable": 1e-3}) | {"method": {"judge_by": "point"}})
    rows = [row for row in shown.table("record-history") if row["id"] == "total of deaths"]

    assert "Total (deaths) Intolerable From 6.80 × 10⁻⁴ to" in words(shown)
    assert [row["verdict"] for row in rows] == ["tolerable", "intolerable"]
    assert float(rows[1]["point"]) == pytest.approx(shown.results["expected_loss"][0]["point"])


def test_a_variation_names_the_loss_that_sets_its_verdict():
    shown = Shown(rated_blast())
    verdicts = {row["value"]: row["verdict"] for row in shown.table("variations") if row["id"] == "total of deaths"}

    assert "Set by Total (deaths)" in words(shown)
    assert (verdicts[""], verdicts["E2"]) == ("intolerable", "tolerable")


def test_every_file_is_made_of_a_study_that_has_everything_and_a_unit_with_a_slash():
    file = wearing_blast(limits={"tolerable": 0.01}, curve_limits=LINES)
    file["events"][1] |= {"prior_weight": 10, "records": [{"count": 1, "out_of": 2, "date": "2020-01-01"}]}
    file["scenarios"] = [*SCENARIOS, {"id": "early", "observed_at": [{"at": 1, "observed": ["LEAK"]}]}]
    file = json.loads(json.dumps(file).replace("deaths", "../<b>d"))
    subject, shown = subject_of_file(file), Shown(file)

    assert "<b>d" not in shown.text
    assert "Loss curve (../<b>d)" in results_as_text(shown.analysis, "")
    assert all(file_of(subject, kind) for kind in ("pdf", "docx", "xlsx"))
    names = zipfile.ZipFile(io.BytesIO(file_of(subject, "charts"))).namelist()
    assert max(name.count("/") for name in names) == 1


def test_the_pooled_edition_counts_the_plans_without_an_expert_and_its_file_gives_the_same_measures():
    study = validate(rated_blast())
    results = elicitree.analyse(study)
    file, shown = pooled(study, results)
    without = [one["recommended"] for one in results["robustness"]["variations"] if one["kind"] == "without"]

    assert without == [["guard"], [], ["guard"]]
    assert shown["robustness"]["without_one_recommended"] == {"count": 3, "same": 2}
    assert "E2" not in json.dumps([file, shown])
    again = elicitree.analyse(validate(file))
    assert again["appraisal"]["recommended"] == shown["appraisal"]["recommended"]
    assert again["measures"]["guard"]["justified"] == pytest.approx(shown["measures"]["guard"]["justified"], rel=1e-9)


def numbers_in(data):
    if isinstance(data, dict | list):
        return [one for part in (data.values() if isinstance(data, dict) else data) for one in numbers_in(part)]
    return [data] * isinstance(data, float)


def test_the_rounded_edition_gives_the_verdicts_and_the_plan_and_no_figure():
    study = validate(rated_blast(curve_limits=LINES))
    results = elicitree.analyse(study)
    edition = rounded(study, results, {"LEAK", "NEW"})
    [total] = edition["expected_loss"]

    assert (total["verdict"], total["curve_verdict"]) == tuple(
        results["expected_loss"][0][key] for key in ("verdict", "curve_verdict")
    )
    assert edition["measures"] == {"guard": {"verdict": results["measures"]["guard"]["verdict"], "worthwhile": True}}
    assert numbers_in([total, edition["appraisal"], edition["events"]["NEW"], edition["outcomes"]]) == []
    report = document_of(subject_of_files(RoundedAnalysis(study, edition), ["s.yaml"], {"s.yaml": "c" * 64}, ()))
    assert "Total (deaths)" in said(report.summary)
    assert "The recommended plan is “guard”." in said(report.summary)
    assert "Judged against its criterion lines" in said(report)
    assert "Intolerable as analysed, but tolerable under another method" in said(report)


def test_the_pooled_edition_has_no_span_of_a_rated_event_with_a_factor():
    file = rated_blast()
    file["events"][0]["factor"] = 0.5
    study = validate(file)
    results = elicitree.analyse(study)

    assert "panel_span" in json.dumps(results)
    assert not re.search(r"panel_span|\bE\d\b", json.dumps(pooled(study, results)))
