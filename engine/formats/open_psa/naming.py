"""For each id of a study, a name that any tool accepts."""

import re
import unicodedata
from collections.abc import Iterable

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z0-9_]+)*")


class Names:
    """Tools differ on letter case and on letters beyond ASCII, so names rely on neither."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._taken: dict[str, int] = {}
        ordered = sorted(dict.fromkeys(ids), key=lambda id: not _NAME.fullmatch(id))
        self._names = {id: self.new(id) for id in ordered}

    def __getitem__(self, id: str) -> str:
        return self._names[id]

    def new(self, wanted: str) -> str:
        name = stem = wanted if _NAME.fullmatch(wanted) else _spelt(wanted)
        while name.lower() in self._taken:
            self._taken[stem.lower()] += 1
            name = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[name.lower()] = 1
        return name


def _spelt(id: str) -> str:
    """The nearest name.

    >>> _spelt("Süd/1.a"), _spelt("泄漏"), _spelt("007")
    ('Sud_1_a', 'u6CC4u6F0F', '_007')
    """
    bare = (one for one in unicodedata.normalize("NFKD", id) if not unicodedata.combining(one))
    name = re.sub(r"\W", "_", "".join(one if one.isascii() else f"u{ord(one):04X}" for one in bare))[:100]
    return name if _NAME.fullmatch(name) else f"_{name}"
