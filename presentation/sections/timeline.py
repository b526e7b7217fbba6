"""The risk profile: each result over time, and when it first crosses a limit."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from engine.notation import counted
from engine.results import TimelineResults
from engine.results.loss_verdicts import Course
from engine.results.verdicts import gravity, ground_of, limits_of
from engine.study.criteria import verdict_of
from engine.study.parts import Element
from engine.study.problems import shown
from engine.study.schema import Scenario
from presentation.analysis import Analysis, NamedLoss
from presentation.blocks import (
    Box,
    Field,
    Items,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Select,
    Special,
    options,
    picker,
)
from presentation.charts import plots
from presentation.charts.chart import Chart, Plot
from presentation.clock import Clock, clock_of
from presentation.loss_verdicts import course_of, named_course
from presentation.sections import View, section, table
from presentation.spans import Span, Text, phrase, spaced
from presentation.values import leading_ids, unit_of
from presentation.words import badge, capitalised, in_export, limit_in_words, number, sentences, under

MOST_PROFILES, _MOST_OFFERED = 12, 300
# The other charts are in their own download.
_MOST_IN_REPORT = 3
_MOST_TABLE_ROWS, _MOST_COLUMNS = 25, 6


def _crossings(timeline: TimelineResults, id: str) -> dict[str, float]:
    return {limit: time for limit, time in timeline.get("crossings", {}).get(id, {}).items() if time is not None}


def _when(clock: Clock, time: float) -> str:
    return f"after {clock.said(time)}" if time else "from the start"


class Worsening(NamedTuple):
    """A verdict that a result comes to in a timeline, and that it does not have otherwise."""

    verdict: str
    otherwise: str
    step: int
    when: str
    is_by_matrix: bool  # and not by its limits

    @property
    def words(self) -> str:
        return f"worsens to {self.verdict}{' on the risk matrix' * self.is_by_matrix} {self.when}"


def worsenings(analysis: Analysis, scenario: Scenario | None = None) -> dict[str, Worsening]:
    """Find the results that the timeline makes worse or, in a scenario with times, that are worse than the study's."""
    results, rule, clock = analysis.results, analysis.rule, clock_of(analysis.file)
    case = results["scenarios"][scenario.id] if scenario else results
    if "timeline" not in case or not clock:
        return {}
    found, timeline = {}, case["timeline"]
    for id, verdict in case["judged"].items():
        ground = ground_of(analysis.file, results, id)
        if not verdict or not ground:
            continue
        otherwise = ground.verdict if scenario else ground.without_time
        if not otherwise or gravity(verdict) <= gravity(otherwise):
            continue
        if id in analysis.loss_criteria:
            course = course_of(analysis, id, timeline["values"])
            verdicts = (verdict_of(value, course.limits) for value in course.values) if course else iter(())
        else:
            verdicts = (rule.of_figure(id, value) for value in timeline["values"].get(id, ()))
        if (step := next((step for step, one in enumerate(verdicts) if one == verdict), None)) is not None:
            is_by_matrix = id in rule.placed and rule.cell_of(id, timeline["values"][id][step])[1] == verdict
            found[id] = Worsening(verdict, otherwise, step, _when(clock, timeline["times"][step]), is_by_matrix)
    return found


def first_crossings(analysis: Analysis) -> list[str]:
    """Say when each result gets worse on the matrix or crosses its highest limit, the gravest and earliest first."""
    timeline, clock = analysis.results.get("timeline"), clock_of(analysis.file)
    if not timeline or not clock:
        return []
    news: dict[str, tuple[float, str]] = {}
    courses = {key: course_of(analysis, key, timeline["values"]) for key in analysis.loss_criteria}
    timeline = timeline | {
        "crossings": timeline.get("crossings", {})
        | {key: course.crossings(timeline["times"]) for key, course in courses.items() if course}
    }
    for id in timeline["crossings"]:
        if times := _crossings(timeline, id):
            limit = "line" if id in courses and analysis.loss_criteria[id].is_curve else "limit"
            highest = "tolerable" if "tolerable" in times else "acceptable"
            news[id] = times[highest], f"is above its {highest} {limit} {_when(clock, times[highest])}"
    worse = worsenings(analysis)
    news |= {id: (timeline["times"][one.step], one.words) for id, one in worse.items() if one.is_by_matrix}
    order = sorted(news, key=lambda id: (-gravity(analysis.results["judged"].get(id)), news[id][0]))
    return [f"{analysis.name_of(id)} {news[id][1]}" for id in order]


class LimitNews(NamedTuple):
    limit: str
    is_crossed: bool
    sentence: str


@dataclass(frozen=True)
class Profile:
    """One result over time. A scenario's is set against the study's own."""

    element: Element
    unit: str | None
    clock: Clock
    timeline: TimelineResults
    without: TimelineResults | None
    observed: Sequence[int]  # the steps at which the scenario has evidence
    thresholds: Sequence[float]
    worsening: Worsening | None

    @property
    def values(self) -> list[float]:
        return self.timeline["values"][self.element.id]

    @property
    def before(self) -> list[float]:
        return self.without["values"][self.element.id] if self.without else []

    @property
    def end(self) -> str:
        return self.clock.said(self.clock.end)

    @cached_property
    def highest_step(self) -> int:
        return self.values.index(max(self.values))

    @property
    def peak(self) -> float | None:
        """The greatest value, where it stands out from the last."""
        return self.values[self.highest_step] if self.values[self.highest_step] > self.values[-1] * 1.005 else None

    @property
    def peak_time(self) -> str:
        return self.clock.said(self.highest_step * self.clock.step)

    @cached_property
    def crossed(self) -> dict[str, int]:
        """The step at which it is first above each limit."""
        return {
            limit: self.clock.slice_at(time) or 0 for limit, time in _crossings(self.timeline, self.element.id).items()
        }

    @property
    def verdict_news(self) -> str:
        if not self.worsening:
            return ""
        otherwise = "Without the scenario" if self.without else "Leaving time out,"
        return f"It {self.worsening.words}. {otherwise} it is {self.worsening.otherwise}."

    @property
    def marked_steps(self) -> list[int]:
        """The steps at which it first passes a limit, or has a worse verdict."""
        return sorted({*self.crossed.values(), *([self.worsening.step] if self.worsening else [])})

    @property
    def limit_news(self) -> list[LimitNews]:
        news, id = [], self.element.id
        for limit, value in limits_of(self.element).items():
            time, words = _crossings(self.timeline, id).get(limit), limit_in_words(limit, value)
            if time is None:
                sentence = f"Stays within {words}"
            else:
                sentence = f"{'First crosses' if time else 'Is above'} {words} {_when(self.clock, time)}"
            if self.without and (own_time := _crossings(self.without, id).get(limit)) != time:
                otherwise = "within it" if own_time is None else f"above it {_when(self.clock, own_time)}"
                sentence += f" (without the scenario: {otherwise})"
            news.append(LimitNews(limit, time is not None, f"{sentence}."))
        return news

    @property
    def drawing(self) -> Plot:
        return plots.over_time(
            self.element.name,
            self.values,
            self.unit,
            limits_of(self.element),
            end=self.clock.end / self.clock.size,
            units=self.clock.units,
            before=self.before,
            crossings=self.marked_steps,
            observed=self.observed,
        )

    @property
    def table(self) -> list[Part]:
        """Some of its steps, folded away under the chart."""
        steps = tabled(len(self.values), [*self.marked_steps, *self.observed, self.highest_step])

        def time(step: int) -> list[Span]:
            limits = (under(f"First above the {limit} limit") for limit, at in self.crossed.items() if at == step)
            worse = self.worsening
            matrix = worse and worse.is_by_matrix and worse.step == step and f"First {worse.verdict} on the risk matrix"
            notes = under("Observed" * (step in self.observed)), *limits, under(matrix or None)
            return phrase(self.clock.said(step * self.clock.step), *notes)

        fields: list[Field[int]] = [
            Field("Time", time),
            Number("Without it", self.before.__getitem__, shown=bool(self.without), limits=lambda _: self.thresholds),
            Number(
                "Scenario" if self.without else capitalised(self.unit or "probability"),
                self.values.__getitem__,
                limits=lambda _: self.thresholds,
            ),
        ]
        return [Listing("", fields, steps, "Export has every step." * (len(steps) < len(self.values)), look="")]


def profiles(analysis: Analysis, scenario: Scenario | None = None) -> dict[str, Profile]:
    """Follow every value over time, by the study's timeline or a scenario's."""
    own, clock = analysis.results.get("timeline"), clock_of(analysis.file)
    if not own or not clock:
        return {}
    timeline = analysis.results["scenarios"][scenario.id]["timeline"] if scenario else own
    observed = [clock.slice_at(one.at) or 0 for one in scenario.observed_at] if scenario else []
    without, worse = own if scenario else None, worsenings(analysis, scenario)
    losses = {}
    for key, criterion in analysis.loss_criteria.items():
        if course := course_of(analysis, key, timeline["values"]):
            element = named_course(criterion, course)
            losses[element.id] = Profile(
                element,
                criterion.unit,
                clock,
                _as_timeline(element.id, course, timeline),
                without and _as_timeline(element.id, course.through(without["values"]), without),
                observed,
                course.peak.thresholds,
                worse.get(key),
            )
    return losses | {
        id: Profile(
            analysis.element(id),
            unit_of(analysis, id),
            clock,
            timeline,
            without,
            observed,
            analysis.thresholds(id),
            worse.get(id),
        )
        for id in timeline["values"]
    }


def _as_timeline(id: str, course: Course, of: TimelineResults) -> TimelineResults:
    return {"times": of["times"], "values": {id: course.values}, "crossings": {id: course.crossings(of["times"])}}


def leading_profiles(analysis: Analysis, every: Mapping[str, Profile]) -> list[Profile]:
    """Choose the profiles that a reader looks for, first those that get worst or cross most limits."""
    losses = [id for id, one in every.items() if isinstance(one.element, NamedLoss)]
    leading = [every[id] for id in (*losses, *leading_ids(analysis)) if id in every] or every.values()
    return sorted(leading, key=lambda one: -max(gravity(one.worsening and one.worsening.verdict), len(one.crossed)))


@section("Risk over time", question="How does it change over time?", anchor="profile")
def timeline(view: View) -> Iterator[Part]:
    if view.is_terminal:
        yield from plain_timeline(view, "Over time", view.results["timeline"]) if "timeline" in view.results else ()
        worse = worsenings(view.analysis).items()
        yield Items(
            [
                f"{view.analysis.element(id).id} {one.words}. Leaving time out, it is {one.otherwise}."
                for id, one in worse
            ]
        )
    elif view.is_page:
        yield from profile_cards(view)
    elif leading := leading_profiles(view.analysis, profiles(view.analysis)):
        yield Paragraph(
            f"The study is followed for {leading[0].clock.span}. Each figure is the result's point at that time, which "
            "can differ from its value elsewhere in this report, since changing events start from a sound state."
        )
        yield profile_listing("The risk profile", leading)
        for one in leading[: view.pick(MOST_PROFILES, report=_MOST_IN_REPORT)]:
            yield Chart(f"profile-{one.element.id}", f"{one.element.name}: its point over time.", one.drawing)


def profile_cards(view: View, scenario: Scenario | None = None) -> Iterator[Part]:
    """Give a card to each leading result, or to the one that is picked."""
    if not (every := profiles(view.analysis, scenario)):
        return
    leading, chosen = leading_profiles(view.analysis, every), view.picked.get("profile", "")
    drawn, hidden = ([every[chosen]], []) if chosen in every else (leading[:MOST_PROFILES], leading[MOST_PROFILES:])
    start = "Events that change with time have not occurred at the start."
    given = "Each is given all of the evidence, earlier and later." if scenario else start
    yield Paragraph(f"Point values at each time over {drawn[0].clock.span}. {given}", "lede")
    others = (id for id in every if id not in view.file.candidates)
    offered = list(dict.fromkeys([*(one.element.id for one in leading), *others]))[: max(len(leading), _MOST_OFFERED)]
    choices = [("", "Top events and outcomes"), *options(every[id].element for id in offered)]
    yield picker(
        "profile",
        Select("profile", "Show the profile of", choices, chosen),
        **({"id": scenario.id} if scenario else {}),
    )
    cards = [Special("studies/results/profile.html", {"profile": one, "place": n}) for n, one in enumerate(drawn, 1)]
    yield Box("small-multiples", "", cards)
    crossing = sum(bool(one.crossed) for one in hidden)
    crossers = f"; {counted(crossing, 'of them crosses', 'of them cross')} a limit" if crossing else ""
    yield Paragraph(in_export(len(hidden), f"the list above and in Export{crossers}"), "note")


def profile_listing(caption: str, leading: list[Profile]) -> Listing[Profile]:
    def on_the_way(one: Profile) -> Text | None:
        peak = one.peak and f"Peaks at {number(one.peak, limits=one.thresholds)} after {one.peak_time}."
        news = sentences(one.verdict_news, peak, *(news.sentence for news in one.limit_news))
        return spaced(one.worsening and badge(one.worsening.verdict), news) or None

    fields: list[Field[Profile]] = [
        Named("Result", lambda one: one.element, lambda one: [under(one.unit)], share=2.6),
        Number(f"After {leading[0].end}", lambda one: one.values[-1], share=1.5, limits=lambda one: one.thresholds),
        Field("On the way", on_the_way, share=5),
    ]
    return Listing(caption, fields, leading, most=MOST_PROFILES, noun="result")


def plain_timeline(view: View, title: str, timeline: TimelineResults) -> Iterator[Part]:
    """List a timeline and its crossings, for the terminal."""
    values = {id: timeline["values"][id] for id in view.file.reported_ids or timeline["values"]}
    unit = f"time unit: {shown(view.file.time_unit)}"
    yield plain_series(view, f"{title} ({unit})", [shown(time) for time in timeline["times"]], values)

    def crossing(limit: str, id: str) -> str:
        time = _crossings(timeline, id).get(limit)
        return "-" if time is None else shown(time)

    fields: list[Field[str]] = [Named("", view.analysis.element)]
    fields += [Field(limit.capitalize(), partial(crossing, limit)) for limit in ("acceptable", "tolerable")]
    yield Listing(f"First above the limits ({unit})", fields, timeline["crossings"])


def plain_series(view: View, title: str, heads: Sequence[str], values: Mapping[str, list[float]]) -> Listing[str]:
    """List the first and the last of each series, and a few evenly between them."""

    def value(column: int, id: str) -> float:
        return values[id][column]

    columns = sorted({step * (len(heads) - 1) // (_MOST_COLUMNS - 1) for step in range(_MOST_COLUMNS)})
    fields: list[Field[str]] = [Named("", view.analysis.element)]
    fields += [Number(heads[column], partial(value, column), limits=view.analysis.thresholds) for column in columns]
    return Listing(title, fields, values)


def _followed_ids(analysis: Analysis) -> list[str]:
    return list(analysis.results["timeline"]["values"]) if "timeline" in analysis.results else []


@table("timeline", "scenario time", more_columns=_followed_ids, is_offered=lambda results: results.get("timeline"))
def timeline_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    """Give each id a column, since a row for each value would soon be more than a spreadsheet holds."""
    timed = ((id, result.get("timeline")) for id, result in analysis.results.get("scenarios", {}).items())
    for scenario, own in [(None, analysis.results.get("timeline")), *timed]:
        if own:
            # A row needs every curve, and an array takes a quarter of a list's memory.
            curves = (array("d", own["values"][id]) for id in _followed_ids(analysis))
            for time, *values in zip(own["times"], *curves, strict=True):
                yield {"scenario": scenario, "time": time, "more": values}


def tabled(count: int, wanted: Iterable[int]) -> list[int]:
    """Pick the steps that a chart's table lists: evenly spaced ones, the last, and those that are `wanted`.

    >>> tabled(101, [42])[8:12]
    [40, 42, 45, 50]
    """
    strides = (factor * 10**power for power in range(9) for factor in (1, 2, 5))
    stride = next(stride for stride in strides if count <= stride * _MOST_TABLE_ROWS)
    return sorted({*range(0, count, stride), count - 1, *wanted})
