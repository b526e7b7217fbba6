"""What comments are about. They point to an element's key, which outlives its id and the element itself."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from urllib.parse import urlencode

from studies.documents import CAUSES, keyed
from studies.editing.elements import KINDS, name_of
from studies.models import Study
from studies.revisions import document_at


@dataclass(frozen=True)
class About:
    key: str = ""
    name: str = "The whole study"
    kind: str = ""
    # What selects it on the Model page: ("id" or "cause", its id). None once it is deleted.
    place: tuple[str, str] | None = None

    @property
    def query(self) -> str:
        return urlencode([self.place]) if self.place else ""


def elements_at(study: Study, revision_number: int) -> dict[str, About]:
    """By key."""
    return _elements(study, revision_number, study.restored_at)


@lru_cache(maxsize=8)
def _elements(study: Study, revision_number: int, restored_at: datetime | None) -> dict[str, About]:
    document = document_at(study, revision_number)
    return {
        one["key"]: About(one["key"], name_of(one), KINDS[section], ("cause" if section == CAUSES else "id", one["id"]))
        for section, one in keyed(document)
    }


def placed(study: Study, revision_number: int, place: tuple[str, str]) -> About | None:
    return next((one for one in elements_at(study, revision_number).values() if one.place == place), None)


def about(study: Study, key: str, former_name: str) -> About:
    """As it is today or, if it is gone, under the name that it had."""
    if not key:
        return About()
    return elements_at(study, study.revision_number).get(key) or About(key, former_name)
