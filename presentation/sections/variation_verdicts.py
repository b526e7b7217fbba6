"""The whole study's verdict under each variation, as a sentence and as a table."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.results import Judged, Overall
from engine.results.verdicts import gravity
from presentation.analysis import Analysis
from presentation.blocks import Field, Listing
from presentation.sections import View
from presentation.sections.cases import is_untold, setting_ids
from presentation.sections.variation_figures import (
    AS_ANALYSED,
    MOST_IN_REPORT,
    ONE_LEFT_OUT,
    Variation,
    named_variation,
    skipped_variations,
)
from presentation.sections.variation_words import all_of, any_of
from presentation.spans import Span, Text, spaced
from presentation.words import DECIDING_NAMES, capitalised, clipped, overall_badges, overall_words, under


class Ruling(NamedTuple):
    """The whole study's verdict in a variation. One that stands for several may have more than one."""

    variation: Variation
    verdicts: list[Overall]  # none where it cannot be computed
    setter: str = ""  # the result that sets it, if that is known and the verdict is worse than acceptable

    @property
    def words(self) -> list[str]:
        return [overall_words(one).lower() for one in self.verdicts if not is_untold(one)]


def rulings_of(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Ruling]:
    """List the study's verdict as analysed, and then in each variation. A study that judges nothing has none."""
    results, robustness = analysis.results, analysis.results.get("robustness")
    if not robustness or not results["judged"]:
        return []

    def ruling(named: Variation, case: Judged) -> Ruling:
        is_set = gravity(case["verdict"]["overall"]) > gravity("acceptable")
        return Ruling(named, [case["verdict"]], analysis.name_of(setting_ids(analysis, case)[0]) if is_set else "")

    found = [ruling(Variation(AS_ANALYSED), results)]
    for one in robustness["variations"]:
        named = named_variation(one, seat_names)
        found.append(Ruling(named, []) if one["figures"] is None else ruling(named, one))
    if ranges := next(iter(robustness.get("without_one", {}).values()), None):
        words, is_complete = robustness.get("without_one_overall", [None]), results["verdict"]["complete"]
        verdicts = [Overall(overall=word, complete=is_complete) for word in words]
        found.append(Ruling(Variation(ONE_LEFT_OUT, count=ranges["count"]), verdicts))
    return [*found, *(Ruling(one, []) for one in skipped_variations(robustness))]


def other_rulings(rulings: list[Ruling]) -> dict[str, list[Ruling]]:
    """Gather the variations by each verdict that is not the study's own, from the best to the worst."""
    own, found = rulings[0].words if rulings else [], dict[str, list[Ruling]]()
    pairs = [(verdict, one) for one in rulings for verdict in one.verdicts if not is_untold(verdict)]
    for verdict, one in sorted(pairs, key=lambda pair: gravity(pair[0]["overall"])):
        if own and (word := overall_words(verdict).lower()) not in own:
            found.setdefault(word, []).append(one)
    return found


def ruling_sentence(rulings: list[Ruling]) -> str:
    """Say what the variations do to the study's verdict."""
    own, *others = rulings
    told = [one for one in others if one.verdicts and len(one.words) == len(one.verdicts)]
    if changes := other_rulings(rulings):
        said = " ".join(
            f"{capitalised(any_of(one.variation for one in where))}, the study would be {word}."
            for word, where in changes.items()
        )
    elif told and own.words:
        which = "judged" if any(one.verdicts and one not in told for one in others) else "computed"
        among = all_of([one.variation for one in told], f" that can be {which}" * (len(told) < len(others)))
        said = f"{capitalised(own.words[0])} in {among}."
    else:
        return "The study's verdict cannot be told in any variation."
    untold = [one.variation for one in others if one not in told]
    return f"{said} It cannot be told {any_of(untold)}." if untold else said


def ruling_listing(view: View, rulings: list[Ruling]) -> Listing[Ruling]:
    def verdict(one: Ruling) -> Text:
        marks = (overall_badges(own) or "Cannot be told" for own in one.verdicts)
        return spaced(*marks, by=" or ") or "Cannot be computed"

    def setter(one: Ruling) -> list[Span | None]:
        """A narrow screen has no room for a third column."""
        is_news = one is rulings[0] or (one.words, one.setter) != (rulings[0].words, rulings[0].setter)
        return [under(f"Set by {one.setter}")] if view.is_page and one.setter and is_news else []

    fields: list[Field[Ruling]] = [
        Field("Variation", lambda one: clipped(capitalised(one.variation.words), 120), share=3),
        Field("Verdict", verdict, setter, share=2.5),
        Field(
            "Set by",
            lambda one: one.setter or None,
            shown=not view.is_page and any(one.setter for one in rulings),
            share=3,
        ),
    ]
    note = f"Judged by {DECIDING_NAMES[view.analysis.rule.judge_by]}, over every result, in focus or not."
    if view.is_report and len(rulings) > MOST_IN_REPORT:
        rulings = [rulings[0], *sorted(rulings[1:], key=lambda one: one.words == rulings[0].words)]
    caption = view.pick("The study's verdict in each variation", page="")
    return Listing(
        caption, fields, rulings, note, most=view.pick(None, report=MOST_IN_REPORT), noun="variation", look=""
    )
