"""What the ids and codes in a comparison stand for. It gives every element the id that it has in the later run."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from engine.results import PANEL, CutSet
from engine.results.comparison import ComparisonDocument
from engine.study.parts import Element
from engine.study.schema import KINDS
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis, is_off_the_matrix
from presentation.sections.cut_sets import cut_set_member
from presentation.sections.sequences import Wording
from presentation.words import OFF_THE_MATRIX


class NamedRun(NamedTuple):
    """One of the two runs, asked by the comparison's ids."""

    number: int
    analysis: Analysis
    own_ids: Mapping[str, str]  # where they differ

    @property
    def file(self) -> StudyFile:
        return self.analysis.file

    def element(self, id: str) -> Element | None:
        return self.file.elements.get(self.own_ids.get(id, id))

    def thresholds(self, id: str) -> list[float]:
        return self.analysis.thresholds(self.own_ids.get(id, id))

    def why_unjudged(self, id: str) -> str:
        return OFF_THE_MATRIX * is_off_the_matrix(self.analysis, self.own_ids.get(id, id))

    def in_path_order(self, result: str, start: str | None, events: list[str]) -> list[str]:
        """Order a sequence's events as this run's tree meets them."""
        ids = {self.own_ids.get(id, id): id for id in events}
        sequence: CutSet = {"events": list(ids), "probability": 0, "rank": 0}
        if start:
            sequence["start"] = self.own_ids.get(start, start)
        # The part of a common cause has another name in the earlier run if its members were renamed.
        with suppress(KeyError):
            return [ids[id] for id in Wording(self.analysis, self.own_ids.get(result, result)).events_of(sequence)]
        return events


class Names:
    """Only some readers get the `experts`."""

    def __init__(
        self, document: ComparisonDocument, before: Analysis, after: Analysis, experts: Mapping[str, str]
    ) -> None:
        of_elements = (one for one in document["changes"] if one["what"] != KINDS["common_causes"].noun)
        renamed = ((one, field) for one in of_elements for field in one["fields"] if field["field"] == "id")
        former_ids = {one["id"]: field["before"] for one, field in renamed if isinstance(field["before"], str)}
        self.before = NamedRun(document["before"]["number"], before, former_ids)
        self.after = NamedRun(document["after"]["number"], after, {})
        self._experts = {PANEL: "the panel", **experts}
        self._names = {one["id"]: one["name"] for one in document["results"]}
        self._counts = Counter(self._names.values())

    def expert(self, code: str) -> str:
        return self._experts.get(code, code)

    def told_apart(self, id: str, label: str) -> str:
        """Add the id to a label that several elements share."""
        return f"{label} ({id})" if self._counts[label] > 1 and label != id else label

    def of(self, id: str) -> str:
        """Name an element, a judged loss, a part of a common cause or a gate's chance."""
        if name := self._names.get(id):
            return self.told_apart(id, name)
        for run in (self.after, self.before):
            if id in run.analysis.loss_criteria:
                return run.analysis.name_of(id)
            with suppress(KeyError):
                return cut_set_member(run.analysis, id).name
        return id
