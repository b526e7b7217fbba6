"""The Monte Carlo settings."""

from django import forms
from django.http import QueryDict

from engine.study import limits
from engine.study.parts import Document, as_document
from engine.study.schema import MonteCarlo
from studies import revisions
from studies.editing.elements import put
from studies.forms.settings import EditForm
from studies.models import Study


class MonteCarloForm(EditForm):
    summary = "Changed the Monte Carlo settings"

    is_on = forms.BooleanField(label="Sample in every analysis", required=False)
    samples = forms.IntegerField(
        label="Samples",
        help_text="Four times as many halve the standard error.",
        required=False,
        min_value=2,
        max_value=limits.SAMPLES,
    )
    seed = forms.IntegerField(
        label="Seed",
        help_text="The same seed gives the same figures.",
        required=False,
        min_value=0,
        max_value=limits.SEED,
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        self.model = revisions.current_model(study)
        saved = self.model.monte_carlo
        super().__init__(data, study, {"is_on": saved is not None, **as_document(saved or MonteCarlo())})

    def clean(self) -> None:
        for key in ("samples", "seed"):
            if self.cleaned_data["is_on"] and self.cleaned_data.get(key) is None and not self.has_error(key):
                self.add_error(key, f"Give a whole number, such as {getattr(MonteCarlo(), key)}.")

    def counts(self) -> dict[str, int]:
        """Count the events that have a distribution and those that are rated, each with those that take their value."""
        givers = list(map(self.model.valued, self.model.events))
        distributed = sum(event.distribution is not None for event in givers)
        rated = sum(event.ratings is not None for event in givers)
        return {"distributed": distributed, "rated": rated, "others": len(givers) - distributed - rated}

    def apply(self, document: Document) -> Document:
        given = self.cleaned_data
        put(document, monte_carlo={key: given[key] for key in ("samples", "seed")} if given["is_on"] else None)
        return document
