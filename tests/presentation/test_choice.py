"""The choice among measures in words, tables and its chart. `decisions.plant` gives the figures by hand."""

import io
import re
import zipfile

import openpyxl
import pytest

from engine.analysis.pooling import pooled
from engine.study.validation import validate
from presentation.analysis import Analysis
from presentation.blocks import Listing
from presentation.charts.chart import Chart
from presentation.charts.plans import Placed, plans_plot
from presentation.measure_words import change_in_words
from presentation.renderers.tables import offered_tables
from presentation.renderers.terminal import results_as_text
from presentation.report import file_of
from presentation.sections.choice_findings import NO_EXCUSE, advice_of, harms, premises
from presentation.sections.variation_plans import plan_sentence, recommendings_of
from tests.presentation.decisions import DELUGE, SEALS, plant, rated_plant
from tests.presentation.printed import chapter, docx_rows, packed, pdf_pages, report_of, said, subject_of_file
from tests.presentation.shown import Shown, fire

AWAITING = {"id": "gas", "label": "Gas detectors", "awaits": ["Detectors miss it"]}
UNSURE = [0.02, 0.05, 0.9]  # a point of 0.05, a fuzzy value of 0.255 and a top of 0.9


def spaced(texts):
    return [text.replace("\xa0", " ") for text in texts]


def advice(file):
    return " ".join(spaced(advice_of(Shown(file).analysis)))


def without_a_branch():
    file = plant()
    del file["event_trees"][0]["outcomes"][0]
    return file


def test_the_advice_gives_the_plan_its_cost_its_worth_and_the_verdict():
    assert advice(plant()) == (
        "Recommended: “Deluge”. This plan costs EUR 10,000, and up to EUR 27,000 is worth spending on it. Of all the "
        "plans, its worth exceeds its cost by most. It takes the risk from intolerable to tolerable. The cheapest "
        "tolerable plan is “Better seals”, at EUR 2,000."
    )


HARMLESS_BUT_OFTEN = [{"event": "LEAK", "factor": 3}, {"outcome": "FIRE", "losses": {"deaths": 0, "EUR": 0}}]
CASES = {
    "nothing pays": (
        plant(DELUGE | {"cost": 1e5}, tolerable=0.01),
        "Recommended: take none of these measures. No plan is worth more than it costs. The risk stays tolerable.",
    ),
    "what pays worsens the verdict": (
        plant(SEALS | {"changes": HARMLESS_BUT_OFTEN}, tolerable=2e-3),
        "No plan that keeps the verdict is worth more than it costs.",
    ),
    "needed at a loss": (
        plant(DELUGE | {"cost": 1e5}),
        "costs EUR 100,000, more than the EUR 27,000 that is worth spending on it. An intolerable risk must be reduced",
    ),
    "the best bargain is not enough": (
        plant(DELUGE | {"cost": 20_000}, SEALS, tolerable=2e-4),
        "Of the plans that are not intolerable, its worth exceeds its cost by most.",
    ),
    "cost and worth round alike": (
        plant(DELUGE | {"cost": 27_040}),
        "costs EUR 27,040, more than the EUR 27,000",
    ),
    "a yearly cost": (plant(SEALS | {"yearly_cost": 100}), "This plan costs EUR 3,000 over 10 years"),
    "none is enough": (
        plant(tolerable=2e-5),
        "No plan is enough. The risk stays intolerable whichever are taken, so other measures are needed. The nearest "
        "plan is “Deluge” and “Better seals”. It costs EUR 12,000, and leaves the risk at 2.5 times what is tolerable.",
    ),
    "none helps": (plant({"id": "poster", "cost": 5}), "than doing nothing, which leaves the risk at 1.7 times"),
    "no limits": (plant(tolerable=None), "this does not say whether the risk is tolerable."),
    "not fully judged": (without_a_branch(), "not fully judged, so the risk may still be intolerable."),
    "too many plans": (
        plant(*(SEALS | {"id": f"s{n}", "cost": 1000 + n} for n in range(13))),
        "plans were tried, so a better one may exist.",
    ),
    "no worth": (
        plant(losses={"deaths": 2}),
        "Recommended: “Better seals”. This plan costs EUR 2,000. Of the plans that are not intolerable, it is the",
    ),
    "no worth and no need": (plant(losses={}, tolerable=0.01), "No measure can be shown to be worth its cost."),
    "one awaits ratings": (plant(SEALS, AWAITING), "“Gas detectors” awaits the panel's ratings, and is left out."),
    "all await ratings": (plant(AWAITING), "No plan can be recommended yet. “Gas detectors” awaits"),
}


@pytest.mark.parametrize("case", CASES)
def test_each_case_is_told_in_every_medium(case):
    file, words = CASES[case]
    shown = Shown(file)
    assert words in " ".join(spaced(advice_of(shown.analysis)))
    headline = advice_of(shown.analysis).headline
    assert headline in shown.text
    assert headline in results_as_text(shown.analysis, "")
    report = report_of(file)
    assert headline in said(report.summary)
    assert headline in said(chapter(report, "The choice"))
    assert {row["id"] for row in shown.table("measures")} == {one["id"] for one in file["measures"]}


def test_a_study_without_measures_says_nothing_of_them():
    shown, report = Shown(fire()), report_of(fire())
    assert "What should we do?" not in shown.text
    assert not {"measures", "plans"} & set(offered_tables(shown.analysis))
    assert shown.table("measures") == shown.table("plans") == []
    assert "The choice" not in [one.title for one in report.chapters]
    assert "worth spending" not in said(report)


def test_losses_without_a_worth_are_named():
    assert premises(Shown(plant()).analysis) == []
    [some] = premises(Shown(plant(losses={"EUR": 1e6, "deaths": 2})).analysis)
    assert some.startswith("No worth was given to “deaths”")
    assert premises(Shown(plant(losses={"deaths": 2})).analysis)[0].startswith("No loss was given a worth (“deaths”)")


def test_what_a_measure_makes_worse_is_told():
    shown = Shown(plant(SEALS | {"changes": [{"event": "LEAK", "factor": 3}]}, DELUGE, tolerable=2e-3))
    assert list(harms(shown.analysis)) == [
        "“Better seals” raises the expected loss in “EUR” and “deaths”, and worsens the verdict of “Fire”."
    ]
    assert spaced(shown.column("choice", "Most worth spending")) == ["−EUR 60,000", "EUR 27,000"]
    assert shown.column("choice", "Cost per death averted")[0] == "–"


def test_the_table_of_measures():
    shown = Shown(plant())
    assert spaced(shown.column("choice", "Cost")) == ["EUR 10,000", "EUR 2,000"]
    assert shown.column("choice", "Deaths per year averted") == pytest.approx([1.8e-3, 1e-3])
    assert spaced(shown.column("choice", "Cost per death averted")) == ["EUR 556,000", "EUR 200,000"]
    assert spaced(shown.column("choice", "Most worth spending")) == ["EUR 27,000", "EUR 15,000"]
    assert shown.text.count(NO_EXCUSE) == 1


def test_the_cost_per_death_follows_from_the_table_and_its_note():
    shown = Shown(plant(DELUGE, appraisal={"currency": "EUR", "years": 10, "discount_rate": 0.05}))
    assert "What is averted is discounted too, so a yearly amount counts 7.722 times." in shown.text
    assert spaced(shown.column("choice", "Cost per death averted")) == [f"EUR {round(1e4 / 1.8e-3 / 7.722, -3):,.0f}"]
    assert "discounted" not in Shown(plant()).text


def test_a_measure_that_pays_only_alone_is_explained():
    assert "“Better seals” is worth its cost alone, but no plan with it is better" in Shown(plant()).text
    for cost in (100, 1e5):
        assert "cost alone" not in Shown(plant(DELUGE, SEALS | {"cost": cost})).text


def test_a_raised_individual_risk_is_told_as_a_chance():
    worse = SEALS | {"changes": [{"event": "LEAK", "factor": 3}]}
    shown = Shown(plant(worse, losses={"chance that the driver dies": 0.1}, tolerable=None))
    assert list(harms(shown.analysis)) == ["“Better seals” raises the chance that the driver dies."]


def test_without_deaths_another_harm_is_told_and_without_losses_the_result():
    oil = Shown(plant(losses={"EUR": 1e6, "tonnes of oil": 20}))
    assert oil.column("choice", "Tonnes of oil per year averted") == pytest.approx([0.018, 0.01])
    assert spaced(oil.column("choice", "Cost per unit averted")) == ["EUR 55,600", "EUR 20,000"]
    bare = Shown(plant(losses={}, tolerable=None))
    assert bare.column("choice", "Fire, afterwards") == pytest.approx([1e-4, 5e-4])


@pytest.mark.parametrize(
    ("judge_by", "deciding", "other"),
    [
        ("worse", "EUR 38,250", "EUR 7,500"),
        ("fuzzy", "EUR 38,250", "EUR 7,500"),
        ("point", "EUR 7,500", "EUR 38,250"),
        ("worst", "EUR 135,000", "EUR 7,500"),
    ],
)
def test_the_deciding_figure_is_shown_and_the_other_is_at_hand(judge_by, deciding, other):
    shown = Shown(plant(SEALS, wall=UNSURE, tolerable=None, method={"judge_by": judge_by}))

    def amount(text):
        return pytest.approx(float(re.sub(r"\D", "", text)), rel=2e-3)

    for listing, expected in enumerate((deciding, other)):
        assert float(re.sub(r"\D", "", shown.column("choice", "Most worth spending", listing)[0])) == amount(expected)


def test_a_plan_that_pays_by_only_one_figure_says_so():
    shown = Shown(plant(SEALS | {"cost": 20_000}, wall=UNSURE, tolerable=None))
    assert spaced(premises(shown.analysis)) == [
        "Its worth goes by the fuzzy value. By the point it is EUR 7,500, less than it costs."
    ]


def test_the_chart_shapes_each_plan_by_its_verdict_and_labels_two():
    shown = Shown(plant())
    [chart] = shown.parts("choice", Chart)
    plans = [mark for mark in chart.drawing.marks if mark.kind.startswith("plan")]
    assert [mark.kind for mark in plans] == ["plan intolerable", *["plan tolerable"] * 3]
    across, down = zip(*(mark.points[0] for mark in plans), strict=True)
    assert (list(across), list(down)) == (sorted(across), sorted(down))
    labels = {label.words: label.point for label in chart.drawing.labels}
    assert labels == {"Cheapest tolerable": plans[1].points[0], "Recommended": plans[2].points[0]}
    assert spaced(shown.column("choice", "Losses that remain", -1)) == [
        "EUR 30,000",
        "EUR 15,000",
        "EUR 3,000",
        "EUR 1,500",
    ]


def test_a_label_of_the_chart_is_not_set_over_the_plan_before():
    plans = [Placed(0, 4e5, "intolerable"), Placed(17e3, 3.7e5, "intolerable"), Placed(40e3, 66e3, "intolerable")]
    plans += [Placed(57e3, 28e3, "tolerable", ["Recommended", "Cheapest tolerable"]), Placed(6e5, 5e3, "tolerable")]
    labels = plans_plot(plans, "Cost", "Remains", is_money=True).labels
    corners = [(label.anchor, "below" if label.by[1] > 0 else "above") for label in labels]
    assert sorted(corners) == [("end", "below"), ("start", "above")]


def test_a_long_list_of_plans_keeps_the_recommended_one():
    measures = [{"id": f"m{n}", "cost": 2**n, "changes": [{"event": "LEAK", "factor": 0.99**2**n}]} for n in range(7)]
    shown = Shown(plant(*measures, tolerable=None))
    rows, hidden = shown.parts("choice", Listing)[-1].cut()
    assert hidden == 128 - 60
    assert rows[-1]["measures"] == shown.results["appraisal"]["recommended"] == [one["id"] for one in measures]


def test_the_csv_files_have_every_figure():
    shown = Shown(plant(wall=UNSURE))
    rows = shown.table("measures")
    assert [(row["id"], row["unit"]) for row in rows] == [
        (id, f"{unit} per year") for id in ("deluge", "seals") for unit in ("EUR", "deaths")
    ]
    for row, figure in ((row, figure) for row in rows for figure in ("point", "fuzzy", "worst")):
        own = shown.results["measures"][row["id"]]
        for key in ("averted", "cost_per_averted"):
            assert float(row[f"{key}_{figure}"]) == own[key][row["loss_unit"]][figure]
        assert [float(row[f"{key}_{figure}"]) for key in ("benefit", "justified")] == [
            own[key][figure] for key in ("benefit", "justified")
        ]
    plans = [row for row in shown.table("plans") if row["loss_unit"] == "deaths"]
    assert [row["measures"] for row in plans] == ["", "seals", "deluge", "deluge seals"]
    assert [float(row["remaining_worst"]) for row in plans] == pytest.approx([0.018, 0.009, 0.0018, 0.0009])
    assert [row["recommended"] for row in plans] == ["false", "false", "false", "true"]
    assert [row["cheapest_tolerable"] for row in plans] == ["false", "false", "true", "false"]


def test_the_variations_say_whether_they_recommend_the_same():
    shown = Shown(rated_plant())
    variations = shown.results["robustness"]["variations"]
    assert next(one for one in variations if one["value"] == "E1")["recommended"] == []
    count = f"The same plan is recommended in {sum(one['recommended'] == ['deluge'] for one in variations)} of 7"
    sentence = plan_sentence(shown.analysis, recommendings_of(shown.analysis, {"E1": "The manager"}))
    assert sentence.startswith(count)
    assert sentence.endswith("without The manager, the choice would be doing nothing.")
    cells = {row["value"]: (row["recommended"], row["same_plan"]) for row in shown.table("variations")}
    assert (cells[""], cells["E1"], cells["E2"]) == (("deluge", "true"), ("(do nothing)", "false"), ("deluge", "true"))
    assert count in said(chapter(report_of(rated_plant()), "Does the answer survive?"))

    document, results = pooled(shown.analysis.file, shown.results)
    analysis = Analysis(validate(document), results)
    sentence = plan_sentence(analysis, recommendings_of(analysis, {}))
    assert sentence.startswith(count)
    assert sentence.endswith("If a certain expert is left out, the choice would differ.")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"guard": "WALL", "by": "PUMP"}, "Add the barrier “Pump stalls” to “Wall fails”"),
        ({"event": "LEAK", "factor": 0.3}, "Make “Leak” 3.33 times less frequent"),
        ({"event": "WALL", "factor": 0}, "Rule out “Wall fails”"),
        (
            {"event": "WALL", "like": "PUMP", "factor": 2},
            "Give “Wall fails” the value of “Pump stalls”, and make it 2 times as likely",
        ),
        (
            {"outcome": "FIRE", "losses": {"EUR": 12345, "deaths": [0, 1, 2]}},
            "Change the loss of “Fire” to EUR 12,345 and 1 (from 0 to 2) deaths, "
            "in place of EUR 1,000,000 and 2 deaths",
        ),
    ],
)
def test_a_change_in_words(change, words):
    file = validate(plant(DELUGE, {"id": "other", "changes": [change]}))
    assert spaced([change_in_words(file, file.measures[1].changes[0])]) == [words]


def test_the_files_of_a_report_have_the_choice_and_keep_names_as_text():
    label = "<b>#Deluge</b> & *co*"
    file = plant(DELUGE | {"label": label}, SEALS, AWAITING)
    subject = subject_of_file(file)
    pages = pdf_pages(file_of(subject, "pdf"))
    assert packed(f"Recommended: “{label}”") in pages[1]
    for words in (NO_EXCUSE, "“No water” means “Pump stalls”", "All 4 plans were tried", "Measure awaits ratings"):
        assert "".join(pages).count(packed(words)) == 1, words
    rows = docx_rows(file_of(subject, "docx"))
    assert ["Better seals (seals)", "Make “Leak” 2 times less frequent.", "EUR 2,000", "–"] in rows
    assert any("plans" in name for name in zipfile.ZipFile(io.BytesIO(file_of(subject, "charts"))).namelist())
    cost = openpyxl.load_workbook(io.BytesIO(file_of(subject, "xlsx")))["Measures"]["D2"]
    assert (cost.value, cost.number_format) == (10_000, "#,##0")
    assert "<b>#" not in Shown(file).text


def test_a_plan_of_many_long_names_leaves_the_summary_on_its_page():
    label = "Replace the seals of every pump and valve in the northern tank farm, and inspect them each month"
    file = plant(*(SEALS | {"id": f"s{n}", "label": f"{n} {label}", "cost": 10} for n in range(8)))
    pages = pdf_pages(file_of(subject_of_file(file), "pdf"))
    assert packed("Recommended: a plan of 8 measures. This plan costs EUR 80") in pages[1]
    assert packed("Main contributors") in pages[1]
    assert packed(NO_EXCUSE) in pages[2]


@pytest.mark.parametrize(("rejected", "times"), [("deluge", 1), ("seals", 0)])
def test_a_report_warns_of_a_rejected_measure_in_the_recommended_plan(rejected, times):
    decision = {"state": "rejected", "reason": "No room"}
    report = report_of(plant(*(one | decision if one["id"] == rejected else one for one in (DELUGE, SEALS))))
    for part in (report.summary, chapter(report, "The choice")):
        assert said(part).count("which was rejected") == said(part).count("verdict count on “Deluge”") == times
