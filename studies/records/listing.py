"""The records as their page and the API list them."""

from dataclasses import dataclass

from engine.results import Result
from engine.study.events import Event, moment_of
from engine.study.parts import Document
from presentation.words import support_of
from studies.editing.records import handles
from studies.editions import analysis_of, is_rounded
from studies.models import Run
from studies.records.forms import measure_of


@dataclass(frozen=True)
class Summary:
    event: Event
    measure: str
    count: float
    out_of: float
    result: Result | None
    is_withheld: bool

    @property
    def range(self) -> str:
        return support_of(self.result) if self.result else ""


def all_records(document: Document) -> list[Document]:
    """List every record with its event and that event's prior weight."""
    return [
        {"event": event["id"], "prior_weight": event.get("prior_weight"), "date": None, "source": None, "id": None}
        | one
        for event in document["events"]
        for one in event.get("records", ())
    ]


def by_handle(document: Document, name: str) -> list[tuple[str, Document]]:
    """List an event's records: the latest date first, and then those with none, the last one entered first."""
    records: list[Document] = next(
        (event.get("records", []) for event in document["events"] if event["id"] == name), []
    )
    pairs = list(zip(handles(records), records, strict=True))[::-1]
    dated = sorted(
        (pair for pair in pairs if "date" in pair[1]), key=lambda pair: moment_of(pair[1]["date"]), reverse=True
    )
    return dated + [pair for pair in pairs if "date" not in pair[1]]


def summary(event: Event, run: Run | None) -> Summary:
    """Sum up an event's records, with its value in the run if that had the same records."""
    analysis = analysis_of(run) if run and not is_rounded(run) else None
    analysed = analysis.file.elements.get(event.id) if analysis else None
    had = (analysed.prior_weight, analysed.records) if isinstance(analysed, Event) else None
    result = analysis.by_id[event.id] if analysis and had == (event.prior_weight, event.records) else None
    count, out_of = sum(one.count for one in event.records), sum(one.out_of for one in event.records)
    return Summary(event, measure_of(event), count, out_of, result, is_rounded(run))
