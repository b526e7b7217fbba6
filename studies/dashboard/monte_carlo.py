"""What Monte Carlo sampling found: means, percentiles and histograms."""

from itertools import pairwise

from presentation.analysis import Analysis, Result
from studies.dashboard import bounds, charts
from studies.dashboard.sections import Section, leading_ids
from studies.dashboard.verdicts import limit_in_words, limits_of

_MOST_CARDS = 4
_MOST_ROWS = 100
_MOST_NAMED = 30
PERCENTILES = ("5", "50", "95")


def monte_carlo(analysis: Analysis, chosen: str) -> Section | None:
    """A histogram for each of the first results in focus, or for the `chosen` one, and a row for every result."""
    sampling = analysis.results.get("monte_carlo")
    if not sampling:
        return None
    results, leading = sampling["results"], leading_ids(analysis)
    names = [name for name in dict.fromkeys([*leading, *results]) if name in results]
    first = [name for name in analysis.file.focus_ids if name in results] or names
    drawn = [chosen] if chosen in results else first[:_MOST_CARDS]
    rows = [_row(analysis, name) for name in names[:_MOST_ROWS]] if set(names) - set(drawn) else []
    return {
        "samples": f"{sampling['samples']:,}",
        "seed": sampling["seed"],
        "is_withheld": sampling.get("withheld", False),
        "sampled": len(sampling["sampled"]),
        "any_rated": any(getattr(analysis.element(name), "ratings", None) for name in sampling["sampled"]),
        "fixed": [analysis.element(name) for name in sampling["fixed"][:_MOST_NAMED]],
        "fixed_count": len(sampling["fixed"]),
        "fixed_hidden": len(sampling["fixed"][_MOST_NAMED:]),
        "single_values": len(analysis.results["events"].keys() - {*sampling["sampled"], *sampling["fixed"]}),
        "bounded": [analysis.element(name) for name in leading if bounds.is_bounded(analysis.by_id[name])],
        "cards": [_row(analysis, name) | {"chart": histogram(results[name], sampling["samples"])} for name in drawn],
        "rows": rows,
        "hidden": len(names[_MOST_ROWS:]),
    }


def _row(analysis: Analysis, name: str) -> Section:
    sampled, own = analysis.results["monte_carlo"]["results"][name], analysis.by_id[name]
    limits = limits_of(analysis.element(name))
    passed = [limit_in_words(kind, limit) for kind, limit in limits.items() if sampled["percentiles"]["95"] > limit]
    return {
        "passed": passed[-1] if passed else "",
        "element": analysis.element(name),
        "mean": sampled["mean"],
        "standard_error": sampled["standard_error"],
        "percentiles": [(rank, sampled["percentiles"][rank]) for rank in PERCENTILES],
        "own": own,
        "is_fuzzy": charts.is_fuzzy(own),
    }


def histogram(sampled: Result, samples: int) -> Section | None:
    """Nothing where the samples have no spread."""
    edges, counts = sampled["histogram"]["edges"], sampled["histogram"]["counts"]
    if len(counts) < 2:
        return None
    axis = charts.histogram_axis(edges[0], edges[-1], is_log=sampled["histogram"]["scale"] == "log")
    return {
        "axis": axis,
        "bins": [
            {"low": low, "high": high, "count": f"{count:,}", "share": count / samples}
            | {"x": axis.at(low), "width": round(axis.at(high) - axis.at(low), 2)}
            | {"y": round(100 - height, 2), "height": height}
            for (low, high), count, height in zip(pairwise(edges), counts, charts.bar_lengths(counts), strict=True)
        ],
        "mean": axis.at(sampled["mean"]) if axis.low <= sampled["mean"] <= axis.high else None,
        "percentiles": [(rank, axis.at(sampled["percentiles"][rank])) for rank in PERCENTILES],
    }
