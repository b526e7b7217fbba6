from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.text import capfirst

from elicitation.models import Rating
from engine.study import limits
from engine.study.parts import as_document
from engine.study.validation import examine
from studies import documents, revisions
from studies.documents import Document
from studies.forms.editing import EditForm
from studies.models import Study

OWN = "own"


def _choice(label: str, help_text: str, **choices: str) -> forms.ChoiceField:
    options = [(key.replace("_", "-"), text) for key, text in choices.items()]
    return forms.ChoiceField(label=label, help_text=help_text, choices=options)


class MethodForm(EditForm):
    summary = "Changed the method"

    scale = _choice(
        "Scale",
        "The words that experts choose from.",
        seven_term="Seven terms",
        five_term="Five terms",
        subsea="Seven terms that are probabilities (subsea)",
    )
    ask_again = forms.BooleanField(required=False, label="Change the scale, and ask the panel again")
    weighting = _choice(
        "Weighting",
        "How much each expert counts. Comparisons and given weights are entered on the Panel page.",
        equal="Equal",
        profile="By title, years and education",
        pairwise="By comparing experts in pairs",
        given="Given by the lead",
    )
    profile_scores = _choice(
        "Profile scores",
        "The titles and educations that experts choose from, and their scores.",
        five_level="Five levels (Senior academic to Worker)",
        four_level="Four levels (Professor to Worker)",
    )
    aggregation = _choice(
        "Pooling",
        "Similarity gives more say to experts who agree with the others.",
        linear="Linear: by weight alone",
        similarity="Similarity: by weight and agreement",
    )
    beta = forms.FloatField(
        label="β",
        help_text="In similarity pooling, the part that weights play: 1 is weights alone, 0 is agreement alone.",
        min_value=0,
        max_value=1,
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )
    conversion = _choice(
        "Conversion",
        "Onisawa's curve turns a possibility of 0.5 into a probability of 0.005.",
        onisawa="Onisawa",
        none="None: the scale is in probabilities",
    )
    convert = _choice(
        "What is converted",
        "Converting only the corners and joining them by straight lines gives a somewhat higher fuzzy value.",
        cuts="Every α-cut",
        corners="The four corners",
    )
    score = _choice(
        "Score",
        "How a fuzzy shape becomes one number.",
        centroid="Centroid: the centre of its area",
        total_integral="Total integral: the mean of its corners",
        left_right="Left and right score",
        peak="Peak: the middle of its top",
    )
    score_on = _choice(
        "When to score",
        "Scoring afterwards also applies to events with error factors or a shape.",
        possibility="Before the conversion",
        probability="After the conversion",
    )
    headline = _choice(
        "Headline figure",
        "The figure that is shown first and that ranks outcomes.",
        point="The point, from single values",
        fuzzy="The fuzzy value",
    )
    group_bounds = _choice(
        "A group's fuzzy range",
        "Adding up its outcomes' ranges is wider, since they cannot all be at their ends at once.",
        exact="Exact",
        sum="The sum of its outcomes' ranges",
    )
    alpha_levels = forms.IntegerField(
        label="α levels",
        help_text="The number of slices through each fuzzy value. Simpson's rule needs an odd number.",
        min_value=3,
        max_value=limits.ALPHA_LEVELS,
        widget=forms.NumberInput(attrs={"class": "short"}),
    )
    integration = _choice(
        "Integration", "How the slices add up to the fuzzy value.", simpson="Simpson's rule", trapezoid="Trapezoid rule"
    )
    cut_sets_listed = forms.IntegerField(
        label="Cut sets listed",
        help_text="The most probable are listed. Counts and sums always cover all.",
        min_value=0,
        max_value=limits.CUT_SETS_LISTED,
        widget=forms.NumberInput(attrs={"class": "short"}),
    )

    def __init__(self, data: Mapping[str, Any] | None, study: Study) -> None:
        self.model = revisions.current_model(study)
        super().__init__(data, study, as_document(self.model.method) | {"scale": self.model.scale})
        for key in ("scale", "profile_scores"):
            field = self.fields[key]
            if isinstance(field, forms.ChoiceField) and not isinstance(self.initial[key], str):
                field.choices = [(OWN, "This study's own"), *field.choices]  # type: ignore[misc]
                self.initial[key] = OWN

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            for problem in examine(documents.drop_keys(self.apply(revisions.current_document(self.study))))[1]:
                section, _, key = problem.where.partition(".")
                if section == "method" and key in self.fields:
                    self.add_error(key, capfirst(problem.message.removeprefix("the method: ")))
        changes_scale = self.cleaned_data.get("scale", self.initial["scale"]) != self.initial["scale"]
        has_ratings = Rating.objects.filter(seat__panel=self.study.panel).exists()
        if changes_scale and has_ratings and not self.cleaned_data["ask_again"]:
            reason = "Ratings count only on the scale that they were given on. They are kept, and return with it."
            self.add_error("ask_again", reason)
        return self.cleaned_data

    def apply(self, document: Document) -> Document:
        chosen = {key: value for key, value in self.cleaned_data.items() if value != OWN}
        document["scale"] = chosen.get("scale", document["scale"])
        document["method"] |= {key: value for key, value in chosen.items() if key in document["method"]}
        return document
