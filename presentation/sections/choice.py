"""The choice among measures: the advice, each measure taken alone, and the plans."""

from collections.abc import Iterator

from presentation.blocks import Box, Items, Paragraph, Part
from presentation.sections import View, section
from presentation.sections.choice_findings import NO_EXCUSE, advice_of, harms, passed_over, premises
from presentation.sections.choice_measures import measures_table
from presentation.sections.choice_plans import plan_parts
from presentation.sections.variation_plans import plan_count, recommendings_of
from presentation.spans import Span
from presentation.words import lead_in, sentences

_MOST_HARMS = 5


@section("The choice", question="What should we do?", anchor="choice")
def choice(view: View) -> Iterator[Part]:
    if not (advice := advice_of(view.analysis)):
        return
    said: list[Part] = [Paragraph(lead_in(*advice))]
    if view.is_page:
        said = [Paragraph(advice.reasons, "prose")]
    if "appraisal" not in view.results:
        yield Box("card", advice.headline, said, "advice")
        return
    varied = (rows := recommendings_of(view.analysis, {})) and plan_count(rows)
    if rests_on := [one for one in (passed_over(view.analysis), *premises(view.analysis), varied) if one]:
        said.append(Items(rests_on))
    if worse := list(harms(view.analysis)):
        more = len(worse) > _MOST_HARMS and f"{len(worse) - _MOST_HARMS} more measures make something worse."
        said.append(Paragraph(sentences(*worse[:_MOST_HARMS], more), "warning"))
    yield Box("card", advice.headline, [*said, Paragraph(Span(NO_EXCUSE, "emphasis"), "prose")], "advice")
    yield from measures_table(view)
    yield from plan_parts(view)
