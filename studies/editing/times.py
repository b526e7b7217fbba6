"""Rates and times in the unit that a lead types, and in the one unit that the study keeps."""

from engine.times import sizes


def to_study(amount: float, size: float, *, is_rate: bool) -> float:
    return amount / size if is_rate else amount * size


def as_typed(value: float, time_unit: str, *, is_rate: bool) -> tuple[str, str]:
    """The amount and the unit that need the fewest digits, which are most likely those that were typed.

    >>> as_typed(8760, "hour", is_rate=False), as_typed(0.02 / 8760, "hour", is_rate=True)
    (('1', 'year'), ('0.02', 'year'))
    """
    units = sizes(time_unit)
    amounts = {unit: to_study(value, size, is_rate=not is_rate) for unit, size in units.items()}

    def digits(unit: str) -> tuple[int, bool]:
        return len(f"{amounts[unit]:.11e}".split("e")[0].rstrip("0")), units[unit] != 1

    unit = min(amounts, key=digits)
    return f"{amounts[unit]:.12g}".replace("e-0", "e-"), unit
