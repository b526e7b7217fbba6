"""The risk over time: ahead along the timeline, and back over the dated records."""

from collections.abc import Iterator, Mapping
from typing import Any

from presentation.blocks import Block, Column, Paragraph, Table
from presentation.words import NOTHING, left_out, named, number, numbers, sentences
from reports.content.material import Material
from studies.dashboard.profiles import risk_profile
from studies.dashboard.record_history import record_history

# Those that cross a limit come first. The others are in the table, and in the charts' own download.
_MOST_CHARTS = 3


def blocks(material: Material) -> Iterator[Block]:
    if shown := risk_profile(material.analysis, ""):
        yield Paragraph(
            f"The study is followed for {shown['clock'].span}. Each figure is the result's point at that time, which "
            "can differ from its value elsewhere in this report, since changing events start from a sound state."
        )
        yield profile_table("The risk profile", shown)
        yield from material.charts("profile", only="profile")[:_MOST_CHARTS]
    history = record_history(material.analysis)
    if history and history["charts"]:
        yield Table(
            "How the dated records moved the points",
            [Column("Result or event", 3.5), numbers("Before"), numbers("After"), Column("Verdict by the point", 3)],
            [
                [named(one["element"], one["unit"]), number(one["first"]), number(one["last"]), _verdict(one)]
                for one in history["charts"]
            ],
            sentences(
                f"The last record is of {history['charts'][0]['last_date']}.", left_out(history["hidden"], "row")
            ),
        )
        yield from material.charts("profile", only="records")[:1]


def _verdict(chart: Mapping[str, Any]) -> str:
    if not chart["verdict"]:
        return NOTHING
    since = f"since {chart['changed_on']}" if chart["changed_on"] else "throughout"
    return f"{chart['verdict'].capitalize()} {since}"


def profile_table(caption: str, shown: Mapping[str, Any]) -> Table:
    return Table(
        caption,
        [
            Column("Result", 2.6),
            numbers(f"After {shown['clock'].said(shown['clock'].end)}", 1.5),
            Column("On the way", 5),
        ],
        [
            [
                named(one["element"], one["unit"]),
                number(one["last"]),
                sentences(
                    one["peak"] and f"Peaks at {number(one['peak'])} after {one['peak_time']}.",
                    *(news["sentence"] for news in one["limit_news"]),
                )
                or NOTHING,
            ]
            for one in shown["charts"]
        ],
        left_out(shown["hidden"], "result"),
    )
