"""The events that experts judged by belief masses."""

from presentation.analysis import Analysis
from studies.dashboard.sections import Section

_MOST_ROWS = 30


def beliefs(analysis: Analysis) -> Section | None:
    """Those with most conflict first."""
    events = [(name, result) for name, result in analysis.results["events"].items() if "belief" in result]
    if not events:
        return None
    events.sort(key=lambda one: -one[1]["conflict"])
    rows = [
        result
        | {
            "element": analysis.file.elements[name],
            "ends": [round(100 * result[end], 2) for end in ("belief", "plausibility")],
        }
        for name, result in events[:_MOST_ROWS]
    ]
    return {"rows": rows, "hidden": len(events) - len(rows), "rule": analysis.file.method.combination}
