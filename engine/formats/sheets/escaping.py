"""Values that a spreadsheet program would change are written as `json:` and their JSON."""

import json
import re
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell

_MARK = "json:"
# XML has no place for most of these, and programs rewrite the rest. Excel takes _x0041_ for the letter A.
_FRAGILE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]|_(?=x[0-9A-Fa-f])|x(?=005F_)"
)
LONG_TEXTS = "Long texts"
LONG_NAME = re.compile("long:[0-9]+")


def as_json(value: Any) -> str:
    return _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def escaped(value: Any) -> str:
    return _MARK + as_json(value)


def kept(text: str) -> str:
    """What to put in a cell so that this text comes back.

    >>> kept("=A1"), kept("bell\\a")
    ('=A1', 'json:"bell\\\\u0007"')
    """
    is_safe = text and text == text.strip() and not _FRAGILE.search(text)
    return text if is_safe and not text.startswith(_MARK) and not LONG_NAME.fullmatch(text) else escaped(text)


def is_escaped(cell: Cell) -> bool:
    return cell.text.startswith(_MARK)


def unescaped(cell: Cell) -> Any:
    try:
        value = json.loads(cell.text.removeprefix(_MARK))
        json.dumps(value, ensure_ascii=False).encode()  # fails on half a surrogate pair, which no page could show
    except (ValueError, RecursionError):
        raise BadCell(cell, f"starts with {_MARK} but is not JSON. Type the plain text in its place.") from None
    return value


def text_of(cell: Cell) -> str:
    if cell.fault:
        raise BadCell(cell, cell.fault)
    return str(unescaped(cell)) if is_escaped(cell) else cell.text
