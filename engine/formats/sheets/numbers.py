"""Numbers in cells that hold text, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from engine.formats.sheets.cells import BadCell, Cell
from engine.notation import read_quantity

_TWO_WAYS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"\d*([.,])\d+([eE][-+]?\d+)? ?%?")


@dataclass(frozen=True)
class Numbers:
    """How one sheet writes them."""

    points_are_decimal: bool = True
    in_percent: bool = False  # as a header can say of its column

    def read(self, cell: Cell) -> float | list[float]:
        """Read a number, or several parted by semicolons, or by commas where those are no decimal marks."""
        if cell.number is not None:
            return _hundredth(cell.number) if self.in_percent and not cell.is_percent else cell.number
        return self.read_text(cell.text, cell)

    def read_text(self, text: str, cell: Cell) -> float | list[float]:
        if re.fullmatch(r"\(.*[,;].*\)|\[.*\]", text):
            text = text[1:-1]
        parts = re.split(";" if ";" in text else "," if text.count(".") > 1 and not _grouped(text) else r",\s", text)
        numbers = [self._one(part.strip(), cell) for part in parts]
        return numbers if len(numbers) > 1 else numbers[0]

    def _one(self, typed: str, cell: Cell) -> float:
        # Superscripts stay, for 10⁻³.
        text = "".join(c if c in "⁻⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in typed)
        text = text.replace("−", "-").replace("’", "'").lstrip("'+")
        is_percent = self.in_percent or text.endswith("%")
        # Odds are a share already. But 1/2 among percentages could be half of one.
        if is_percent and re.search(r"(?i)in|out of", text) and not text.endswith("%"):
            is_percent = False
        elif is_percent and re.search(r"(?i)in|out of" if text.endswith("%") else "/", text):
            raise BadCell(cell, "can be read in two ways, as odds or as a percentage. Write it like 1 in 500 or 0.2%.")
        sign, text = -1 if text.startswith("-") else 1, text.removeprefix("-").removesuffix("%").strip()
        if (found := _TWO_WAYS.fullmatch(text)) and (found[1] == "," or not self.points_are_decimal):
            whole, fraction = text.replace(found[1], ""), f"{text}0"
            message = f"can be read in two ways. Write {whole} for the whole number, or {fraction} for the decimal."
            raise BadCell(cell, message)
        try:
            number = sign * read_quantity(_grouped(text) or text) if re.search(r"\d", text) else None
        except ValueError:
            number = None
        if number is None:
            raise BadCell(cell, "is not a number. Write one such as 0.002, 2e-3 or 0.2%, with no unit.")
        return _hundredth(number) if is_percent else number


def _hundredth(number: float) -> float:
    # 1.1 / 100 is not the float nearest to 0.011.
    return float(Decimal(repr(number)) / 100)


def _grouped(text: str) -> str | None:
    """Take the separators of thousands out of a number, where it can be read in only one way.

    >>> [_grouped(text) for text in ("1,234.5", "1.234,5", "1,000,000", "8 760,5", "1,000")]
    ['1234.5', '1234.5', '1000000', '8760.5', None]
    """
    found = re.fullmatch(r"([1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text)
    if not found or _TWO_WAYS.fullmatch(text):
        return None
    return found[1].replace(found[2], "") + (f".{found[3]}" if found[3] else "")


def numbers_of(cells: Iterable[Cell], separator: str) -> Numbers:
    """Tell how a sheet writes numbers. 8.760 is a decimal only with no decimal commas, and some sign of points.

    The cells are those that are read as numbers, since an id such as 1.1 is no such sign.
    """
    marks = {
        found[1]
        for cell in cells
        if cell.number is None
        for part in re.split(r"[;\s()\[\]]+", cell.text)
        if (found := _DECIMAL.fullmatch(part)) and not _TWO_WAYS.fullmatch(part.rstrip(" %"))
    }
    return Numbers("," not in marks and ("." in marks or separator == ","))


def as_entry(number: float) -> str | float:
    """Return a number for a cell: as text if it needs more than the 15 digits that spreadsheet programs keep.

    >>> as_entry(0.25), as_entry(0.1 + 0.2), as_entry(1 / 3)
    (0.25, '0.30000000000000004', '1/3')
    """
    if float(f"{number:.15g}") == number and not 0 < abs(number) < 1e-300:
        return number
    return next((f"1/{whole}" for whole in (3, 6, 7, 9) if number == 1 / whole), repr(number))


def as_list(numbers: list[float]) -> str:
    """Write numbers for one cell, so that none can be read in two ways.

    >>> as_list([0.0, 1e-05, 1.125])
    '0; 1e-05; 1.1250'
    """
    texts = (repr(number).removesuffix(".0") for number in numbers)
    return "; ".join(f"{text}0" if _TWO_WAYS.fullmatch(text.removeprefix("-")) else text for text in texts)
