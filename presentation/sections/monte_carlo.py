"""What Monte Carlo sampling found: means, percentiles and histograms, apart from the fuzzy results."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from engine.notation import counted, plural
from engine.results import Histogram, MonteCarloResults, Results
from engine.results.verdicts import limits_of
from presentation.blocks import Box, Field, Items, Listing, Named, Number, Paragraph, Part, Special
from presentation.charts import plots
from presentation.charts.chart import Chart, Plot
from presentation.charts.marks import is_fuzzy
from presentation.sections import View, section
from presentation.spans import Link, Span, name, phrase, spaced, trace
from presentation.values import focus_ids, leading_ids, unit_of
from presentation.words import first_few, is_bounded, joined, lead_in, limit_in_words, sentences, titled, under

_MOST_CARDS, _MOST_ROWS, _MOST_FIXED, _MOST_BOUNDED = 4, 100, 30, 8
_MOST_PLAIN_HISTOGRAMS, _BINS_IN_A_ROW, _LONGEST_BAR = 10, 4, 40
_PERCENTILES = ("5", "50", "95")


def _has_figures(results: Results) -> bool:
    return "monte_carlo" in results and not results["monte_carlo"].get("withheld")


@section(
    "Monte Carlo",
    question="How likely?",
    table="monte-carlo",
    columns="id label mean standard_error percentile_5 percentile_50 percentile_95 unit samples seed",
    is_offered=_has_figures,
)
def monte_carlo(view: View) -> Iterator[Part]:
    """Draw a histogram for the first results in focus, or for the one that is picked, and list every result."""
    if not (sampling := view.results.get("monte_carlo")):
        return
    results = sampling["results"]
    if view.is_data or view.is_terminal:
        yield _percentiles(view, sampling, list(results))
        drawn = [id for id in view.file.focus_ids[:_MOST_PLAIN_HISTOGRAMS] if id in results and view.is_terminal]
        yield from (_plain_histogram(id, results[id]["histogram"]) for id in drawn)
        return
    leading, by_id = leading_ids(view.analysis), view.analysis.by_id
    ids = [id for id in dict.fromkeys([*leading, *results]) if id in results and id in by_id]
    first, chosen = [id for id in focus_ids(view.analysis) if id in results] or ids, view.picked.get("sampled", "")
    drawn = [chosen] if chosen in results else first[:_MOST_CARDS]
    bounded = [id for id in leading if is_bounded(by_id[id])]
    if not view.is_page:
        yield from _in_report(view, sampling, ids, drawn, bounded)
    elif leading:
        title = spaced(
            "Monte Carlo percentiles", Span(f"{sampling['samples']:,} samples, seed {sampling['seed']}", "muted")
        )
        yield Box("sampling", title, _on_page(view, sampling, ids, drawn, bounded), "monte-carlo")


def _percentiles(view: View, sampling: MonteCarloResults, ids: list[str]) -> Listing[str]:
    analysis, results, samples, seed = view.analysis, sampling["results"], sampling["samples"], sampling["seed"]

    def percentile(rank: str, id: str) -> float:
        return results[id]["percentiles"][rank]

    def on_page(id: str) -> list[Span]:
        element, unit = analysis.element(id), unit_of(analysis, id) or "probability"
        histogram = Link("monte-carlo", query={"sampled": id})
        return spaced(Span(element.name, link=histogram), Span(f"{id} · {unit}" if element.label else unit, "muted"))

    titles = [f"{rank}th percentile" for rank in _PERCENTILES]
    heads = view.pick(titles, page=[titles[0], "50th", "95th"], terminal=[titles[0], "Median", titles[2]])
    fields: list[Field[str]] = [
        Field("Result", on_page)
        if view.is_page
        else Named("Result", analysis.element, lambda id: [under(unit_of(analysis, id))], key="id", share=3),
        Number(
            "Mean",
            lambda id: results[id]["mean"],
            key="mean",
            share=1.4,
            look="strong",
            link=lambda id: trace("monte-carlo", id=id),
        ),
        Number("Standard error", lambda id: results[id]["standard_error"], key="standard_error", share=1.4),
        *(
            Number(
                head,
                partial(percentile, rank),
                key=f"percentile_{rank}",
                share=1.4,
                label=title,
                limits=analysis.thresholds,
            )
            for rank, head, title in zip(_PERCENTILES, heads, titles, strict=True)
        ),
        Field("", partial(unit_of, analysis), key="unit", shown=view.is_terminal),
    ]
    return Listing(
        view.say(
            report="Means and percentiles",
            terminal=f"Monte Carlo, apart from the fuzzy results: {samples:,} samples with seed {seed}",
        ),
        fields,
        ids,
        view.say(
            page="Follow a name for its histogram.", report="The standard error measures the sampling, not the risk."
        ),
        most=view.pick(_MOST_ROWS, terminal=len(ids)),
        noun="result",
        data=lambda _: {"samples": samples, "seed": seed},
    )


def _of_records(view: View, sampling: MonteCarloResults) -> str:
    """Say how events with records were drawn. An earlier release left out their scatter."""
    has_records = any(getattr(view.analysis.element(id), "records", None) for id in sampling["sampled"])
    if not has_records or view.analysis.is_earlier:
        return ""
    return "An event with records is drawn from its posterior, so few records give a wide spread."


def _passed(view: View, sampling: MonteCarloResults, id: str) -> str:
    """Name the highest limit that a result's 95th percentile is above, if any."""
    limits, high = limits_of(view.analysis.element(id)), sampling["results"][id]["percentiles"]["95"]
    return next((limit_in_words(kind, limit) for kind, limit in reversed(limits.items()) if high > limit), "")


def _histogram(view: View, sampling: MonteCarloResults, id: str) -> Plot | None:
    """Draw a result's samples, unless they have no spread."""
    sampled = sampling["results"][id]
    has_spread = len(sampled["histogram"]["counts"]) > 1
    return plots.histogram(sampled, sampling["samples"], unit_of(view.analysis, id)) if has_spread else None


def _in_report(
    view: View, sampling: MonteCarloResults, ids: list[str], drawn: list[str], bounded: list[str]
) -> Iterator[Part]:
    if sampling.get("withheld"):
        yield Paragraph(
            "The Monte Carlo figures are withheld from this edition. Samples are drawn expert by expert, so they "
            "would show the single answers of a confidential panel."
        )
        return
    element, samples, fixed = view.analysis.element, f"{sampling['samples']:,}", len(sampling["fixed"])
    seed = sampling["seed"]
    yield Paragraph(
        sentences(
            f"{samples} samples of {counted(len(sampling['sampled']), 'event')} were drawn from seed {seed}.",
            _of_records(view, sampling),
            fixed and f"Fuzzy, but held at the point for lack of a distribution: {counted(fixed, 'event')}.",
            "A fuzzy range says what is possible, and a percentile how probable it is, so the two need not agree.",
            bounded and f"Not sampled, having only bounds: {joined(titled(element(id)) for id in bounded)}.",
        )
    )
    yield _percentiles(view, sampling, ids)
    if passed := [(id, limit) for id in ids[:_MOST_ROWS] if (limit := _passed(view, sampling, id))]:
        yield Items([f"The 95th percentile of {titled(element(id))} is above {limit}." for id, limit in passed])
    for id in drawn:
        if drawing := _histogram(view, sampling, id):
            caption = f"{element(id).name}: {samples} Monte Carlo samples. The outer bars also count those beyond them."
            yield Chart(f"monte-carlo-{id}", caption, drawing)


def _on_page(
    view: View, sampling: MonteCarloResults, ids: list[str], drawn: list[str], bounded: list[str]
) -> Iterator[Part]:
    element, fixed, sampled = view.analysis.element, sampling["fixed"], sampling["sampled"]
    opening = phrase(
        "A separate calculation. Each sample draws the events' values at random and solves the trees for them, so a "
        "percentile says how ",
        Span("probable", "emphasis"),
        " a value is. A fuzzy range says how ",
        Span("possible", "emphasis"),
        " it is, and is no percentile range. The two can differ widely: the fuzzy result pools the experts first, and "
        "ignores distributions.",
    )
    yield Paragraph(opening, "prose")
    if sampling.get("withheld"):
        why = (
            "A rated event is sampled expert by expert, so they could show what single members of this confidential "
            "panel said."
        )
        yield Paragraph(lead_in("Only leads see these figures.", why), "notice")
    if fixed:
        who = plural(len(fixed), "It has", "They have")
        stay = plural(len(fixed), "stays at its point", "stay at their points")
        rest = f". {who} a fuzzy range but no distribution, and {stay}. The percentiles leave that uncertainty out."
        names = first_few([name(element(id)) for id in fixed], _MOST_FIXED)
        yield Paragraph(phrase(lead_in("Not sampled:", ""), names, rest), "warning", "not-sampled")
    if bounded:
        names = first_few([element(id).name for id in bounded], _MOST_BOUNDED)
        yield Paragraph(
            phrase(lead_in("No samples of", ""), names, ": only what is solved exactly can be sampled."), "warning"
        )
    yield Box("columns", "", [_card(view, sampling, id, place) for place, id in enumerate(drawn, 1)])
    if set(ids) - set(drawn):
        yield Box("card", "", [_percentiles(view, sampling, ids)])
    single = len(view.results["events"].keys() - {*sampled, *fixed, *view.file.candidates})
    is_rated = any(getattr(element(id), "ratings", None) for id in sampled)
    how = "; a rated one by drawing an expert by share, and then a value from that expert's shape" * is_rated
    closing = sentences(
        f"{counted(len(sampled), 'event is', 'events are')} sampled{how}."
        if sampled
        else "No event has a distribution, a rating or records, so nothing varies.",
        _of_records(view, sampling),
        sampled and single and f"{counted(single, 'keeps its single value', 'keep their single values')}.",
        "The standard error is the mean's own error from sampling, and shrinks with more samples. No verdict rests on "
        "these figures.",
    )
    yield Paragraph(closing, "note")


def _card(view: View, sampling: MonteCarloResults, id: str, place: int) -> Special:
    sampled, own = sampling["results"][id], view.analysis.by_id[id]
    bins = zip(pairwise(sampled["histogram"]["edges"]), sampled["histogram"]["counts"], strict=False)
    context = {
        "element": view.analysis.element(id),
        "place": place,
        "sampled": sampled,
        "percentiles": [(rank, sampled["percentiles"][rank]) for rank in _PERCENTILES],
        "passed": _passed(view, sampling, id),
        "own": own,
        "thresholds": view.analysis.thresholds(id),
        "is_fuzzy": is_fuzzy(own),
        "drawing": _histogram(view, sampling, id),
        "bins": [(*ends, f"{count:,}", count / sampling["samples"]) for ends, count in bins],
    }
    return Special("studies/results/samples.html", context)


def _plain_histogram(id: str, histogram: Histogram) -> Listing[int]:
    """Draw samples in the terminal, with a bar of signs for every few bins."""
    edges, counts = histogram["edges"], histogram["counts"]
    starts = range(0, len(counts) if len(counts) > 1 else 0, _BINS_IN_A_ROW)
    merged = {start: sum(counts[start : start + _BINS_IN_A_ROW]) for start in starts}
    # The outer bins also count what lies beyond them.
    fields: list[Field[int]] = [
        Number("From", lambda start: edges[start] if start else None),
        Number("Below", lambda start: None if start == starts[-1] else edges[start + _BINS_IN_A_ROW]),
        Field("Samples", lambda start: f"{merged[start]:,}"),
        Field("", lambda start: "#" * round(_LONGEST_BAR * merged[start] / max(merged.values()))),
    ]
    steps = "factors" if histogram["scale"] == "log" else "steps"
    return Listing(f"Monte Carlo samples of {id}, in equal {steps}", fields, starts)
