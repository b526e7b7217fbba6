"""Refusing aliases that copy too much, without waiting for the parser to reach them.

A file has room for ten million values before its first alias, and only a pass over all of them tells an alias from a
text that looks like one. That takes libyaml seconds, and Python far longer. Numba would need a second to load, and
more to compile the first time. So the pass is written in Lua, whose compiler starts within milliseconds.
"""

import random
import string
from importlib.resources import files

from engine.study import limits
from engine.study.problems import StudyError, refusal

_CHARACTERS_PER_VALUE = 20
_NAME_LETTERS = f"{string.ascii_letters}{string.digits}_-".encode()
# What aliases.lua takes for a byte-order mark and for each kind of line break. YAML does not fold the last two.
_STAND_INS = {"\ufeff": "\1", "\r\n": "\n", "\r": "\n", "\x85": "\n", "\u2028": "\r", "\u2029": "\r"}
_LATER_BYTES_OF_A_CHARACTER = bytes(range(0x80, 0xC0))
# The count may step over the longest escape, \U0001F525, before it looks for the end.
_END = b"\0" * 12


def size_of(scalar: str) -> int:
    """A long text counts as several values."""
    return 1 + len(scalar) // _CHARACTERS_PER_VALUE


def too_many_copies(line: int) -> StudyError:
    limit = f"the limit of {limits.VALUES_FROM_ALIASES:,} values"
    return refusal("too-large", f"the file's aliases expand past {limit}. Use fewer of them.", line)


def refuse_alias_bomb(text: str) -> None:
    """Any other fault is left for the parser to report."""
    if "*" not in text or "&" not in text:
        return
    narrow = _one_byte_each(text)
    copies, stop = _count(narrow)
    if copies > limits.VALUES_FROM_ALIASES:
        raise too_many_copies(1 + narrow.count(b"\n", 0, stop) + narrow.count(b"\r", 0, stop))


def _one_byte_each(text: str) -> bytes:
    encoded = text.encode(errors="surrogatepass")
    for characters, stand_in in _STAND_INS.items():
        if characters[0] in text:
            encoded = encoded.replace(characters.encode(), stand_in.encode())
    return (encoded if text.isascii() else encoded.translate(None, _LATER_BYTES_OF_A_CHARACTER)) + _END


def _count(narrow: bytes) -> tuple[int, int]:
    """The values that are copied, and where the count ended."""
    try:
        from lupa.luajit21 import LuaRuntime
    except ImportError:  # The wheels for macOS have only the interpreter, which is several times slower.
        from lupa.lua54 import LuaRuntime

    program = files(__package__).joinpath("aliases.lua").read_bytes()
    # In an order that no file can foresee, or its names could be chosen to collide in a hash table.
    letters = bytes(random.SystemRandom().sample(_NAME_LETTERS, len(_NAME_LETTERS)))
    most_anchors = min(narrow.count(b"&"), len(narrow) // len("&name [x],"))
    arguments = narrow, letters, most_anchors, limits.VALUES_FROM_ALIASES, limits.NESTING, _CHARACTERS_PER_VALUE
    copies, stop = LuaRuntime(encoding=None).execute(program, *arguments)
    return int(copies), int(stop)
