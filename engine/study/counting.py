"""Refusing a text whose aliases copy too much, or that lists too many events, without waiting for the parser.

A file has room for ten million values before its first alias, and only a pass over all of them tells an alias from a
text that looks like one. That takes libyaml seconds, and Python far longer. Numba would need a second to load, and
more to compile the first time. So the pass is written in Lua, whose compiler starts within milliseconds.
"""

import random
import re
import string
from importlib.resources import files
from typing import NamedTuple

from engine.study import limits
from engine.study.problems import Problem, StudyError, refusal

_CHARACTERS_PER_VALUE = 20
_NAME_LETTERS = f"{string.ascii_letters}{string.digits}_-".encode()
# What counting.lua takes for a byte-order mark and for each kind of line break. YAML does not fold the last two.
_STAND_INS = {"\ufeff": "\1", "\r\n": "\n", "\r": "\n", "\x85": "\n", "\u2028": "\r", "\u2029": "\r"}
_LATER_BYTES_OF_A_CHARACTER = bytes(range(0x80, 0xC0))
# The count may step over the longest escape, \U0001F525, before it looks for the end.
_END = b"\0" * 12
_MODEL_KEY = re.compile(rb"""(["']?)(events|gates)\1\s*:[\s\[]""")


class _Count(NamedTuple):
    copies: int
    stop: int  # where it ended
    events_and_gates: int  # or 0, if it broke off or a bracket is left open


def size_of(scalar: str) -> int:
    """A long text counts as several values."""
    return 1 + len(scalar) // _CHARACTERS_PER_VALUE


def too_many_copies(line: int) -> StudyError:
    limit = f"the limit of {limits.VALUES_FROM_ALIASES:,} values"
    return refusal("too-large", f"the file's aliases expand past {limit}. Use fewer of them.", line)


def too_many(keys: tuple[str, ...], count: int, limit: int) -> StudyError:
    message = f"the study has {count:,} {' and '.join(keys)}, over the limit of {limit:,}. Split it."
    return StudyError([Problem("too-large", keys[0], message)])


def refuse_unparsed(text: str) -> None:
    """Any other fault is left for the parser to report."""
    # Each entry of a list has its dash or its comma.
    if not ("*" in text and "&" in text) and text.count("-") + text.count(",") < limits.EVENTS_AND_GATES:
        return
    narrow = _one_byte_each(text)
    count = _count(narrow)
    if count.copies > limits.VALUES_FROM_ALIASES:
        raise too_many_copies(1 + narrow.count(b"\n", 0, count.stop) + narrow.count(b"\r", 0, count.stop))
    if count.events_and_gates > limits.EVENTS_AND_GATES:
        raise too_many(("events", "gates"), count.events_and_gates, limits.EVENTS_AND_GATES)


def _one_byte_each(text: str) -> bytes:
    encoded = text.encode(errors="surrogatepass")
    for characters, stand_in in _STAND_INS.items():
        if characters[0] in text:
            encoded = encoded.replace(characters.encode(), stand_in.encode())
    return (encoded if text.isascii() else encoded.translate(None, _LATER_BYTES_OF_A_CHARACTER)) + _END


def _random_prime() -> int:
    """By Fermat's test. It is small enough for Lua to add a letter to a name's number without rounding."""
    chance = random.SystemRandom()
    while pow(2, (number := chance.randrange(2**45 + 1, 2**46, 2)) - 1, number) != 1:
        pass
    return number


def _count(narrow: bytes) -> _Count:
    try:
        from lupa.luajit21 import LuaRuntime
    except ImportError:  # The wheels for macOS have only the interpreter, which is several times slower.
        from lupa.lua54 import LuaRuntime

    program = files(__package__).joinpath("counting.lua").read_bytes()
    # In an order that no file can foresee, or its names could be chosen to collide in a hash table.
    letters = bytes(random.SystemRandom().sample(_NAME_LETTERS, len(_NAME_LETTERS)))
    most_anchors = min(narrow.count(b"&"), len(narrow) // len("&name [x],"))
    bounds = most_anchors, limits.VALUES_FROM_ALIASES, limits.NESTING, _CHARACTERS_PER_VALUE
    arguments = narrow, letters, _random_prime(), *bounds
    copies, stop, depth, key_starts, entries = LuaRuntime(encoding=None).execute(program, *arguments)
    in_model = (int(entries[key]) for key, start in key_starts.items() if _MODEL_KEY.match(narrow, int(start)))
    is_whole = depth == 0 and stop >= len(narrow) - len(_END)
    return _Count(int(copies), int(stop), sum(in_model) if is_whole else 0)
