"""Typing a loss: one number, or the lowest, the likeliest and the highest.

A form calls `add_loss_fields`, shows `loss_names` with `studies/parts/loss.html`, and reads them with `read_loss`.
"""

import re

from django import forms

from engine.notation import read_quantity
from engine.study import values
from presentation.loss_words import person_in
from studies.forms.fields import number_text, typed

Loss = float | list[float]


def loss_names(name: str) -> tuple[str, str, str]:
    """Name the fields of a loss, in the order in which they are shown."""
    return name, f"{name}_low", f"{name}_high"


def add_loss_fields(form: forms.Form, name: str, saved: Loss | None = None, of: str = "", label: str = "Loss") -> None:
    """Add the three fields of a loss. `of` tells a screen reader which of several it is."""
    corners = (saved[1], saved[0], saved[-1]) if isinstance(saved, list) else (saved, None, None)
    for field, title, corner in zip(loss_names(name), (label, "Lowest", "Highest"), corners, strict=True):
        form.fields[field] = typed(title, **({"aria-label": f"{title}: {of}"} if of else {}))
        form.initial[field] = _in_short(corner)


def _in_short(amount: float | None) -> str:
    """Write an amount exactly, in words where that fits a narrow field better.

    >>> [_in_short(amount) for amount in (2e8, 1.5e9, 1_234_567.0)]
    ['200 million', '1.5 billion', '1 234 567']
    """
    for word, size in (("billion", 1e9), ("million", 1e6)):
        if amount and 1 <= amount / size < 999 and read_quantity(text := f"{amount / size:.3g} {word}") == amount:
            return text
    return number_text(amount)


def read_loss(
    form: forms.Form, name: str, unit: str, saved: Loss | None = None, *, required: bool = False
) -> Loss | None:
    """Read a loss from a valid form. Give None if its fields are empty, or if an error was added to one of them."""
    names = likely, low, high = loss_names(name)
    # A trapezoid from a file has a fourth corner, which stays unless the loss is edited.
    if saved is not None and not set(names) & set(form.changed_data):
        return saved
    texts = {field: form.cleaned_data.get(field, "") for field in names}
    if not any(texts.values()) and not required:
        return None
    corners = []
    for field in (low, likely, high) if texts[low] or texts[high] else (likely,):
        try:
            # A saved 1.125 would be refused if it were typed.
            is_saved = texts[field] and field not in form.changed_data
            corners.append(read_quantity(texts[field]) if is_saved else read_amount(texts[field]))
        except ValueError as error:
            both = "Give both the lowest and the highest, or neither."
            form.add_error(field, str(error) if texts[field] or field == likely else both)
    if any(field in form.errors for field in names):
        return None
    if corners != sorted(corners):
        form.add_error(likely, "It must lie between the lowest and the highest.")
        return None
    if person_in(unit) and corners[-1] > 1:
        form.add_error(likely, "A chance is at most 1, or 100%.")
        return None
    return corners if corners[0] < corners[-1] else corners[0]


def read_amount(text: str) -> float:
    """Read a loss or a sum of money. Raises ValueError with a sentence for the lead.

    In a sum of money, 1.500 is as likely to mean thousands as 1,500 is.

    >>> [read_amount(text) for text in ("2.000.000", "1.5 million", "20 000", "25%")]
    [2000000.0, 1500000.0, 20000.0, 0.25]
    """
    if not text:
        raise ValueError("Give a number.")
    if text.startswith(("-", "−")):
        raise ValueError("Give a number of 0 or more.")
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}|.*[0-9] ?[kKmM]", text):
        raise ValueError(f"“{text}” can be read in two ways. Write it like 1500, 1 500 or 1.5 million.")
    is_grouped = re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})+", text)
    try:
        amount = read_quantity(re.sub("[.,]", "", text) if is_grouped else text)
    except ValueError as error:
        raise ValueError(re.sub("Write it like .*", "Write it like 2, 1 500 or 1.5 million.", str(error))) from None
    try:
        return values.number(amount)
    except ValueError as error:
        raise ValueError(f"“{text}” {error}") from None
