"""Who judged, and how much each counted. A conflict of interest is for leads alone, so no report has it."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone

from engine.judgement.weights import CONSISTENT_UP_TO
from presentation.blocks import Block, Column, Paragraph, Span, Table, Text
from presentation.words import LONGEST_CELL, NOTHING, clipped, counted, left_out, named, number, numbers, sentences
from reports.content.material import Material
from studies.dashboard.panel import panel
from studies.dashboard.standing import panel_facts

_MOST_EXPERTS = 60
_FIGURES = {"score": "Score", "calibration": "Calibration", "information": "Information", "weight": "Weight"}


def blocks(material: Material) -> Iterator[Block]:
    if not material.file.experts:
        return
    run = material.subject.run
    judged, seats = len(material.judged_events), run.counted_seats
    yield Paragraph(
        sentences(
            f"The results rest on the answers of {counted(seats, 'expert')} about {counted(judged, 'event')}."
            if judged
            else "No event of this run is judged by the panel, so its weights move no result.",
            run.shortfall_in_words,
            material.is_pooled
            and "The panel is confidential. This edition has its pooled answers, which give the same risk figures, "
            "and no expert's name, background, weight, answer or reason.",
            *material.subject.dangers,
            material.is_for_leads_only
            and "The panel is confidential: its experts were promised that only the study's leads see what follows. "
            "Give anyone else the edition that the study's Report page offers to issue.",
        )
    )
    yield Paragraph(standing(material))
    yield from of_results(material)


def of_results(material: Material) -> Iterator[Block]:
    if not material.file.experts:
        return
    shown = panel(material.analysis, material.seat_names)
    if not material.is_pooled:
        yield _experts(shown["experts"])
        yield from _consistency(shown)
    yield from material.charts("panel", but="events")
    if shown["agreement"]:
        yield Table(
            "Where the experts differ most",
            [Column("Event", 6), numbers("Agreement"), Column("Panel", 1.2)],
            [
                [
                    named(one["element"]),
                    number(one["agreement"]),
                    Span("Split", "strong", "warn") if one.get("split") else "Not split",
                ]
                for one in shown["agreement"]
            ],
            sentences(
                "Agreement is the mean similarity of all pairs of ratings, and 1 where all are the same.",
                left_out(shown["agreement_hidden"], "event"),
            ),
        )


def standing(material: Material) -> str:
    """These are not kept with a run, so they are told as they are when the report is made."""
    of_study = material.subject.run.study.panel
    facts = panel_facts(of_study)
    today = timezone.now()
    found = sentences(
        facts["excluded"] and f"A lead had excluded {counted(facts['excluded'], 'expert')} who had answered.",
        facts["spoken_for"] and f"A lead had entered answers for {counted(facts['spoken_for'], 'expert')}.",
        facts["imported"] and f"A lead had imported or copied answers for {counted(facts['imported'], 'expert')}.",
        facts["below_quorum"]
        and f"The quorum of {of_study.quorum} was not met for {counted(facts['below_quorum'], 'event')}.",
    )
    names = "" if material.is_pooled else "the experts' names, "
    return sentences(
        f"A run does not keep {names}exclusions, who entered the answers, or the quorum, and no sign-off covers them. "
        f"They are as of {today.day} {today:%B %Y}, when this report was made.",
        found or "No expert who had answered was excluded then, no lead had entered answers, and no quorum was missed.",
    )


def _experts(experts: list[dict[str, Any]]) -> Table:
    shown = experts[:_MOST_EXPERTS]
    figures = [key for key in _FIGURES if any(key in one for one in shown)]
    has_profiles = any(_background(one) for one in shown)
    has_reliability = any(one["expert"].reliability is not None for one in shown)
    rows: list[list[Text]] = [
        [
            clipped(one["name"], LONGEST_CELL),
            *([_background(one) or NOTHING] if has_profiles else []),
            *(number(one.get(key)) if key != "score" else f"{one.get(key) or 0:g}" for key in figures),
            *([f"{1 if one['expert'].reliability is None else one['expert'].reliability:g}"] * has_reliability),
        ]
        for one in shown
    ]
    columns = [
        Column("Expert", 2.5),
        *([Column("Background", 4)] if has_profiles else []),
        *(numbers(_FIGURES[key]) for key in figures),
        *([numbers("Reliability")] * has_reliability),
    ]
    return Table("The experts and their weights", columns, rows, left_out(len(experts) - len(shown), "expert"))


def _background(row: Mapping[str, Any]) -> str:
    expert = row["expert"]
    years = None if expert.years is None else f"{expert.years:g} year{'s' * (expert.years != 1)}"
    return clipped(", ".join(filter(None, [expert.title, years, expert.education])), LONGEST_CELL)


def _consistency(shown: Mapping[str, Any]) -> Iterator[Block]:
    ratio, pair = shown["weighting"].get("consistency_ratio"), shown["worst_pair"]
    if ratio is None:
        return
    said = f"The comparisons have a consistency ratio of {ratio:.2f}"
    if ratio <= CONSISTENT_UP_TO:
        yield Paragraph(f"{said}, which is within {CONSISTENT_UP_TO}.")
        return
    yield Paragraph(
        sentences(
            f"{said}, so they contradict each other.",
            pair
            and f"The one that fits least is {' over '.join(pair['names'])}: it is given as {pair['given']}, "
            f"where the others imply {pair['suggested']}.",
        )
    )
