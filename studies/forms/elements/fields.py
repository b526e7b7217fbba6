"""Controls that several of the editor's forms share."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from studies.editing.elements import Found


def typed(label: str, help_text: str = "", **attrs: str) -> forms.CharField:
    """A short text that the form reads itself, and only where it applies: a hidden field must not hold up a save."""
    widget = forms.TextInput(attrs={"autocomplete": "off", **attrs})
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=250, widget=widget)


def prose(label: str, help_text: str = "") -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, widget=forms.Textarea(attrs={"rows": 2}))


def choice(label: str, choices: Mapping[str, str], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, help_text=help_text, required=False, choices=list(choices.items()))


def number_text(value: float | None) -> str:
    """Exact, so that saving a form changes no number that was left alone."""
    if value and 1e4 <= value < 1e15 and value == int(value):
        return f"{value:,.0f}".replace(",", " ")
    return "" if value is None else repr(float(value)).removesuffix(".0").replace("e-0", "e-")


class _LongSelect(forms.Select):
    """Django draws each option by a template, which takes seconds for a large study."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = "".join(
            f'<option value="{escape(key)}"{" selected" if key == value else ""}>{escape(text)}</option>'
            for key, text in self.choices
        )
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(attrs or {}), mark_safe(options))


def element_choice(label: str, first: Mapping[str, str], offered: Iterable[Found], help_text: str = "") -> forms.Field:
    names = {one.id: f"{one.name} ({one.id})" if one.name != one.id else one.id for one in offered}
    choices = [*first.items(), *sorted(names.items(), key=lambda pair: pair[1].casefold())]
    return forms.ChoiceField(label=label, help_text=help_text, required=False, choices=choices, widget=_LongSelect)


def is_frequency(found: Found) -> bool:
    return "unit" in found.element or "frequency" in found.element


def can_be_a_step(found: Found) -> bool:
    return found.section in ("events", "gates") and not is_frequency(found)
