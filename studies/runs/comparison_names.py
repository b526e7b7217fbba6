"""What the ids and codes in a comparison stand for. It gives every element the id that it has in the later run."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from engine.results import PANEL
from engine.results.comparison import ComparisonDocument
from engine.study.parts import Element
from engine.study.schema import KINDS
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from presentation.sections.cut_sets import cut_set_member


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
        """Name an element, a part of a common cause or a gate's chance."""
        if name := self._names.get(id):
            return self.told_apart(id, name)
        for run in (self.after, self.before):
            with suppress(KeyError):
                return cut_set_member(run.analysis, id).name
        return id
