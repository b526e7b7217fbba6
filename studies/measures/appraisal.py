"""The currency, the years and the discount rate by which measures are appraised."""

from django import forms
from django.http import QueryDict

from engine.notation import read_quantity
from engine.study.parts import Document
from engine.study.schema import Study as StudyFile
from engine.study.units import usual_spelling
from studies.editing.elements import put
from studies.forms.drafts import DraftForm
from studies.forms.fields import typed
from studies.models import Revision

# Below this, a number without a percent sign is more likely a fraction.
_LEAST_PLAIN_PERCENT = 0.2
START_AGAIN = "Open the Measures page again to see how it now stands. What you typed stays here until you do."


def loss_units_of(model: StudyFile) -> list[str]:
    return list(dict.fromkeys(unit for outcome in model.outcomes for unit in outcome.all_losses))


def add_appraisal_fields(form: DraftForm) -> None:
    saved, units = form.model.appraisal, loss_units_of(form.model)
    hint = "If outcomes have losses of money, give their unit." if units else "Such as EUR."
    form.fields["currency"] = forms.CharField(max_length=40, help_text=hint)
    form.fields["years"] = forms.IntegerField(
        min_value=1, max_value=1000, help_text="For how long the measures will serve."
    )
    form.fields["discount_rate"] = typed("Discount rate", "A year, such as 3.5%. Left empty, there is none.")
    codes = [unit for unit in units if unit in "€£$¥" or (len(unit) == 3 and unit.isupper() and unit.isalpha())]
    form.initial["currency"] = saved.currency if saved else codes[0] if len(codes) == 1 else ""
    if saved:
        form.initial.update(years=saved.years, discount_rate=f"{100 * saved.discount_rate:.12g}%")


def write_appraisal(form: DraftForm) -> None:
    given = form.cleaned_data
    currency = usual_spelling(given["currency"], loss_units_of(form.model))
    rate = _read_rate(form) if "discount_rate" in form.changed_data else None
    if rate is None:
        rate = form.model.appraisal.discount_rate if form.model.appraisal else 0.0
    form.document["appraisal"] = {"currency": currency, "years": given["years"], "discount_rate": rate}


def _read_rate(form: DraftForm) -> float | None:
    text = form.cleaned_data["discount_rate"]
    try:
        percent = read_quantity(text.removesuffix("%").strip() or "0")
    except ValueError:
        percent = -1
    if not 0 <= percent <= 100 or (0 < percent < _LEAST_PLAIN_PERCENT and not text.endswith("%")):
        form.add_error("discount_rate", "Write it in percent, from 0 to 100, such as 3.5%.")
        return None
    return float(f"{percent / 100:.12g}")


class AppraisalForm(DraftForm):
    start_again = START_AGAIN

    def __init__(self, data: QueryDict | None, revision: Revision, document: Document) -> None:
        super().__init__(data, revision, document)
        add_appraisal_fields(self)
        self.former = self.model.appraisal.currency if self.model.appraisal else ""
        hint = "Costs and worths are multiplied by this. If only the name changes, give 1."
        self.fields["exchange"] = typed(f"One {self.former} in the new currency", hint)

    def apply(self) -> str:
        write_appraisal(self)
        currency = self.document["appraisal"]["currency"]
        if self.former and currency != self.former:
            if not self.cleaned_data["exchange"]:
                self.add_error("exchange", f"Say how many {currency} one {self.former} is worth.")
            elif (rate := self.read("exchange")) == 0:
                self.add_error("exchange", "Give a number above 0.")
            elif rate:
                self._convert(currency, rate)
        return "Changed the appraisal"

    def _convert(self, currency: str, rate: float) -> None:
        """Bring all money to the new currency. Losses keep their units and limits, and so need a worth."""
        units = self.document.get("loss_units", [])
        if self.former in loss_units_of(self.model):
            if not (old := next((one for one in units if one["unit"] == self.former), None)):
                units.append(old := {"unit": self.former})
            old.setdefault("worth", 1.0)
        for part in (*self.document.get("measures", ()), *units):
            for key in part.keys() & {"cost", "yearly_cost", "worth"}:
                part[key] = float(f"{part[key] * rate:.12g}")
        for entry in (one for one in units if one["unit"] == currency):
            put(entry, worth=None)
        put(self.document, loss_units=units or None)
        kept = f" Losses in {self.former} stay, at that worth." * (self.former in loss_units_of(self.model))
        self.notes.append(f"Costs and worths are converted at {rate:.12g} {currency} to one {self.former}.{kept}")
