"""Which verdicts do not survive the variations, for the section and for the summaries that lead to it."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.results.rule import JudgedFigure
from engine.results.verdicts import limits_of
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.charts import strips
from presentation.charts.chart import Strips
from presentation.sections.cases import is_untold
from presentation.sections.variation_figures import Variation, own_figures, shown_figures, variations_of
from presentation.sections.variation_verdicts import Ruling, other_rulings, ruling_sentence, rulings_of
from presentation.sections.variation_words import other_verdicts, range_in_words, sentence
from presentation.values import leads_with_fuzzy, unit_of


class Varied(NamedTuple):
    """A result under every variation."""

    element: Element
    unit: str
    own: Variation
    variations: list[Variation]
    fuzzy_first: bool
    thresholds: list[float]
    columns: list[JudgedFigure]

    @property
    def rows(self) -> list[Variation]:
        return [self.own, *self.variations]

    @property
    def is_fragile(self) -> bool:
        return bool(other_verdicts(self.own, self.variations))

    @property
    def sentence(self) -> str:
        return sentence(self.own, self.variations, fuzzy_first=self.fuzzy_first)

    def figures(self, one: Variation, figure: JudgedFigure) -> str:
        return range_in_words({"point": one.point, "fuzzy": one.fuzzy, "worst": one.worst}[figure], self.thresholds)

    def is_bold(self, one: Variation, figure: JudgedFigure) -> bool:
        """Mark the figure that decided or, for a result that is not judged, the one that leads."""
        return one.deciding == figure if self.own.verdicts else self.fuzzy_first == (figure == "fuzzy")

    @property
    def drawing(self) -> Strips:
        spans = [(one.point, one.fuzzy) for one in self.rows]
        return strips.variations(spans, limits_of(self.element), self.unit, fuzzy_first=self.fuzzy_first)


def varied_result(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> Varied:
    own, variations = own_figures(analysis, id), variations_of(analysis, id, seat_names)
    unit = unit_of(analysis, id) or "probability"
    return Varied(
        analysis.element(id),
        unit,
        own,
        variations,
        leads_with_fuzzy(analysis, id),
        analysis.thresholds(id),
        shown_figures(analysis, id),
    )


def _varied_ids(analysis: Analysis) -> list[str]:
    robustness = analysis.results.get("robustness")
    return [id for id in robustness["results"] if id in analysis.by_id] if robustness else []


class Finding(NamedTuple):
    """What the variations do to the whole study, or to one result."""

    element: Element
    sentence: str
    is_of_study: bool = False  # whose sentence needs no name before it


def _of_study(analysis: Analysis, rulings: list[Ruling]) -> Finding:
    return Finding(
        Element.model_construct(id=analysis.file.title or "The study"), ruling_sentence(rulings), is_of_study=True
    )


def fragile_results(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Varied]:
    judged = (
        varied_result(analysis, id, seat_names) for id in _varied_ids(analysis) if id in analysis.results["judged"]
    )
    return [one for one in judged if one.is_fragile]


def fragile_verdicts(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Finding]:
    """Say how the study's verdict changes in some variation or, where that cannot be told, how its results' do."""
    rulings = rulings_of(analysis, seat_names)
    if other_rulings(rulings):
        return [_of_study(analysis, rulings)]
    if any(is_untold(verdict) for one in rulings for verdict in one.verdicts):
        return [Finding(one.element, one.sentence) for one in fragile_results(analysis, seat_names)]
    return []


def fragile_first(analysis: Analysis) -> list[str]:
    """Order the results so that a verdict that does not survive is never left behind the picker by one that does."""
    return list(dict.fromkeys([*(one.element.id for one in fragile_results(analysis, {})), *_varied_ids(analysis)]))


def is_whole_verdict(analysis: Analysis, id: str) -> bool:
    """Tell whether one result's verdict is the study's, since nothing else is judged or left out."""
    return analysis.results["verdict"]["complete"] and list(analysis.results["judged"]) == [id]


def first_finding(analysis: Analysis) -> Finding | None:
    """Say what the variations do to the study's verdict, or else to the result that is shown first."""
    ids, rulings = fragile_first(analysis), rulings_of(analysis, {})
    if any(one.words for one in rulings[1:]) and not (ids and is_whole_verdict(analysis, ids[0])):
        return _of_study(analysis, rulings)
    return Finding(analysis.element(ids[0]), varied_result(analysis, ids[0], {}).sentence) if ids else None
