"""A run's JSON texts, compressed so that each comes back byte for byte, and a timeline can be read a curve at a time.

    ELR1 | length of the head | head | curve 0 | curve 1 | …

Each curve of a long timeline is cut out of its text and compressed alone. What is left is the text's outline, which
has the curve's number between two NULs. Outlines are split into pieces, and the head holds an index and each different
piece once. So the pooled edition costs only what differs from the full one.

Signed runs are stored like this. Another layout needs another mark, and this one must stay readable.
"""

import hashlib
import json
import lzma
import re
import zlib
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any, Literal

from pydantic_core import from_json

from engine.results import Results, read_results

TextName = Literal["results", "pooled_results", "pooled_file"]

_MARK = b"ELR1"
_HEAD_START = len(_MARK) + 4
_BETWEEN_PIECES = "}, "
_TIMELINE = re.compile(r'"timeline": \{"times": \[([^\]]*)\], "values": \{')
_CURVE_START = re.compile(r'(?:, )?"(?:[^"\\]|\\.)*": (?=\[)')
# Shorter curves compress better together, and cost little to parse.
_FEWEST_STEPS_APART = 64
# xz saves a quarter more than zlib and takes four times as long, which for a larger head would delay the results.
_MOST_BYTES_FOR_XZ = 3_000_000
_XZ_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 1, "pb": 0, "nice_len": 273, "depth": 16}]
_XZ_MARK = b"\xfd7zXZ"


class Packer:
    """Takes the texts one by one, since each can be hundreds of megabytes."""

    def __init__(self) -> None:
        self._texts: dict[str, dict[str, object]] = {}
        self._piece_numbers: dict[str, int] = {}
        self._curve_numbers: dict[bytes, int] = {}
        self._curves: list[bytes] = []

    def add(self, name: TextName, text: str) -> int:
        """Add a text, and give the length of its outline."""
        if "\0" in text:
            raise ValueError("JSON holds no NUL character.")
        outline, known = "".join(self._outline(text)), self._piece_numbers
        numbers = [known.setdefault(piece, len(known)) for piece in outline.split(_BETWEEN_PIECES)]
        # Nearly every step is 1, which compresses to nothing.
        steps = [after - before for before, after in pairwise([0, *numbers])]
        self._texts[name] = {"steps": steps, "bytes": len(text) if text.isascii() else len(text.encode())}
        return len(outline)

    def packed(self) -> bytes:
        index = json.dumps({"texts": self._texts, "curves": list(map(len, self._curves))})
        head = f"{index}\n{_BETWEEN_PIECES.join(self._piece_numbers)}".encode()
        head = lzma.compress(head, filters=_XZ_FILTERS) if len(head) <= _MOST_BYTES_FOR_XZ else zlib.compress(head, 4)
        return b"".join([_MARK, len(head).to_bytes(4), head, *self._curves])

    def _outline(self, text: str) -> Iterator[str]:
        done = 0
        for start, end in _curve_spans(text):
            curve = text[start:end].encode()
            number = self._curve_numbers.setdefault(hashlib.sha256(curve).digest(), len(self._curves))
            if number == len(self._curves):
                self._curves.append(zlib.compress(curve, 1))
            yield f"{text[done:start]}\0{number}\0"
            done = end
        yield text[done:]


def _curve_spans(text: str) -> Iterator[tuple[int, int]]:
    """Find where each curve of a long timeline starts and ends."""
    position = 0
    while timeline := _TIMELINE.search(text, position):
        position = timeline.end()
        if timeline[1].count(",") >= _FEWEST_STEPS_APART:
            while key := _CURVE_START.match(text, position):
                position = text.index("]", key.end()) + 1
                yield key.end(), position


def pack(**texts: str) -> bytes:
    """Pack texts that are all at hand.

    >>> Packed(pack(results='{"a": 1.10}', pooled_file="{}")).text("results")
    '{"a": 1.10}'
    """
    packer = Packer()
    for name, text in texts.items():
        packer.add(name, text)  # type: ignore[arg-type]
    return packer.packed()


class Packed:
    """What a `Packer` made, opened for reading."""

    def __init__(self, packed: bytes) -> None:
        if not packed.startswith(_MARK):
            raise ValueError("These results are damaged, or were stored by a later release.")
        head_end = _HEAD_START + int.from_bytes(packed[len(_MARK) : _HEAD_START])
        head = packed[_HEAD_START:head_end]
        head = lzma.decompress(head) if head.startswith(_XZ_MARK) else zlib.decompress(head)
        index, _, pieces = head.decode().partition("\n")
        listed = from_json(index)
        self._texts, self._pieces = listed["texts"], pieces.split(_BETWEEN_PIECES)
        self._curves = _CurveStore(packed, head_end, listed["curves"])

    def size(self, name: TextName) -> int:
        """Count the bytes of a whole text."""
        return int(self._texts[name]["bytes"])

    def chunks(self, name: TextName) -> Iterator[bytes]:
        """Yield a text's bytes, with no more than one curve unpacked at a time."""
        for place, part in enumerate(self._outline(name).split("\0")):
            yield zlib.decompress(self._curves.compressed(int(part))) if place % 2 else part.encode()

    def text(self, name: TextName) -> str:
        return b"".join(self.chunks(name)).decode()

    def results(self, name: TextName) -> Results:
        """Parse results, for reading only. A long timeline's `values` are a mapping that parses a curve when asked."""
        results = read_results(self._outline(name).replace("\0", ""))
        cases: list[Any] = [results, *results.get("scenarios", {}).values()]
        for timeline in (case["timeline"] for case in cases if "timeline" in case):
            if isinstance(next(iter(timeline["values"].values()), None), int):
                timeline["values"] = _Curves(timeline["values"], self._curves)
        return results

    def parsed_size(self, name: TextName) -> int:
        """Estimate the bytes of memory that `results` keeps."""
        outline = sum(len(self._pieces[number]) for number in accumulate(self._texts[name]["steps"]))
        return 4 * outline + self._curves.size

    def _outline(self, name: TextName) -> str:
        return _BETWEEN_PIECES.join([self._pieces[number] for number in accumulate(self._texts[name]["steps"])])


class _CurveStore:
    def __init__(self, packed: bytes, start: int, lengths: list[int]) -> None:
        self._packed, self._starts = packed, list(accumulate(lengths, initial=start))
        self.size = len(packed)

    def compressed(self, number: int) -> bytes:
        return self._packed[self._starts[number] : self._starts[number + 1]]


class _Curves(Mapping[str, list[float]]):
    """One timeline's values by id."""

    def __init__(self, numbers: dict[str, int], store: _CurveStore) -> None:
        self._numbers, self._store = numbers, store

    def __getitem__(self, id: str) -> list[float]:
        return _parsed(self._store.compressed(self._numbers[id]))

    def __contains__(self, id: object) -> bool:
        return id in self._numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)


# A chart asks for its curve many times. At `limits.TIME_STEPS` these are 16 MB together.
@lru_cache(maxsize=40)
def _parsed(compressed: bytes) -> list[float]:
    values: list[float] = from_json(zlib.decompress(compressed))
    return values
