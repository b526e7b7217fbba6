"""The Method page's choices, and the presets that fill them in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.text import capfirst

from engine.study import limits
from engine.study.calibration import Calibration
from engine.study.parts import Document, as_document
from engine.study.problems import listed
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies import documents, revisions
from studies.editing.choices import CHOICES
from studies.examples import example
from studies.forms.settings import EditForm
from studies.method.profile_scores import newly_unscored
from studies.method.scale import ask_again_field, confirm_new_scale
from studies.models import Study

# To add a preset, add an example's name here. Its choices, and the line about them, are read from its file.
PRESET_EXAMPLES = ("offshore-pipeline", "platform-gas-leak", "subsea-leak", "xinda-pipeline", "drilling-kick")
_RECONSTRUCTED = {"drilling-kick": "He and others (2018), as we reconstruct it"}

_WEIGHTS = {
    "equal": "equal experts",
    "profile": "experts weighted by profile",
    "pairwise": "experts compared in pairs",
    "given": "weights given by the lead",
    "calibration": "experts weighted by questions with known answers",
}
_CONVERSIONS = {"onisawa": "Onisawa's conversion", "none": "no conversion"}


@dataclass(frozen=True)
class Preset:
    key: str
    file: StudyFile

    @property
    def name(self) -> str:
        """The authors and the year."""
        if self.key in _RECONSTRUCTED:
            return _RECONSTRUCTED[self.key]
        authors, bracket, _ = (self.file.source or "").partition(")")
        return authors + bracket if bracket else self.file.title or self.key

    @property
    def choices(self) -> dict[str, Any]:
        """What the paper chose. How a study is judged and how its plant is tested are no part of that."""
        apart = ("judge_by", "proof_tests", *(() if _has_masses(self.file) else ("combination",)))
        return {key: value for key, value in choices_of(self.file).items() if key not in apart}

    def is_used_by(self, file: StudyFile) -> bool:
        saved = choices_of(file)
        return saved | self.choices == saved

    @property
    def line(self) -> str:
        method, has_masses = self.file.method, _has_masses(self.file)
        parts = [
            f"{len(self.file.terms)} terms",
            _WEIGHTS[method.weighting],
            f"{method.aggregation} pooling",
            _CONVERSIONS[method.conversion],
            f"{method.score.replace('-', ' ')} score",
            *([f"belief masses by {method.combination.title()}'s rule"] if has_masses else []),
            *(["the fuzzy value first"] if method.headline == "fuzzy" else []),
        ]
        return ", ".join(parts) + "."


def _has_masses(file: StudyFile) -> bool:
    return any(event.masses is not None for event in file.events)


def choices_of(file: StudyFile) -> dict[str, Any]:
    """Give the scale and the method, without the comparisons and the calibration, which suit only one panel."""
    method = as_document(file.method.model_copy(update={"pairwise": None, "calibration": None}))
    return {"scale": as_document(file.scale), **method}


def presets() -> dict[str, Preset]:
    return {name: Preset(name, example(name)) for name in PRESET_EXAMPLES}


OWN = "own"
PRESETS_OWN = "preset"
# These are a name, or a whole list or table.
_NAMED = ("scale", "profile_scores")


def _choice(label: str, help_text: str, **choices: str) -> forms.ChoiceField:
    options = [(key.replace("_", "-"), text) for key, text in choices.items()]
    return forms.ChoiceField(label=label, help_text=help_text, choices=options)


def _worded_choice(key: str, help_text: str) -> forms.ChoiceField:
    """Make a field that keeps the saved choice where it is not sent."""
    label, words = CHOICES[key]
    return forms.ChoiceField(label=label, help_text=help_text, choices=list(words.items()), required=False)


class MethodForm(EditForm):
    summary = "Changed the method"

    preset = forms.CharField(required=False, widget=forms.HiddenInput)
    judge_by = _worded_choice(
        "judge_by",
        "Every verdict compares this figure with the limits and the risk matrix. The point takes each event at one "
        "value. The fuzzy range holds every value that the events' ranges allow, and the fuzzy value averages over it.",
    )
    scale = _choice(
        "Scale",
        "The words that experts choose from.",
        seven_term="Seven terms",
        five_term="Five terms",
        subsea="Seven probabilities (subsea)",
    )
    ask_again = ask_again_field()
    weighting = _choice(
        "Weighting",
        "How much each expert counts. What a weighting needs is entered on the Panel page.",
        equal="Equal",
        profile="By title, years and education",
        pairwise="By comparing experts in pairs",
        given="Given by the lead",
        calibration="By questions with known answers",
    )
    overshoot = forms.FloatField(
        label="Overshoot",
        help_text="How far a calibration question's range reaches past all values given, as a part of its length.",
        required=False,
        max_value=100,
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
    )
    cutoff = forms.FloatField(
        label="Cutoff",
        help_text="An expert whose calibration is below this weighs nothing. At 0, nobody is cut off.",
        required=False,
        min_value=0,
        max_value=1,
        widget=forms.NumberInput(attrs={"class": "short", "step": "any"}),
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
    combination = _worded_choice(
        "combination",
        "The average stays within what the experts said. The two rules ignore weights and take each answer as "
        "independent evidence, so they can give a value that no expert holds.",
    )
    proof_tests = _worded_choice(
        "proof_tests",
        "Channels that are tested together are at their worst together. Taken as independent, such a pair "
        "comes out a quarter too low.",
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
        "The figure that ranks outcomes. It sets no verdict.",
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

    def __init__(self, data: QueryDict | None, study: Study, preset: str = "") -> None:
        """Start from the saved method or a preset, which is then checked and confirmed like any other change."""
        self.model = revisions.current_model(study)
        self.saved = choices_of(self.model)
        self.chosen_preset = presets().get(data.get("preset", "") if data else preset)
        of_preset = self.chosen_preset.choices if self.chosen_preset else {}
        self.offered = self.saved | of_preset
        self.calibration = documents.calibration_settings(self.model.method.calibration)
        super().__init__(
            data, study, self.offered | self.calibration | {"preset": preset if self.chosen_preset else ""}
        )
        if not _has_masses(self.model) and "combination" not in of_preset:
            del self.fields["combination"]
        for key in _NAMED:
            self._offer_unnamed(key, self.offered, PRESETS_OWN, "The preset's own")
            self._offer_unnamed(key, self.saved, OWN, "This study's own")

    def _offer_unnamed(self, key: str, choices: Mapping[str, Any], value: str, words: str) -> None:
        field = self.fields[key]
        if isinstance(choices[key], str) or (value == PRESETS_OWN and choices[key] == self.saved[key]):
            return
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(value, words), *field.choices]  # type: ignore[misc]
        if choices[key] == self.offered[key]:
            self.initial[key] = value

    @property
    def changed_by_preset(self) -> list[str]:
        return [str(field.label) for key, field in self.fields.items() if self.offered.get(key) != self.saved.get(key)]

    @property
    def unscored_by_preset(self) -> list[str]:
        return self.unscored_by(self.offered)

    def unscored_by(self, choices: Mapping[str, Any]) -> list[str]:
        is_used = choices["weighting"] == "profile"
        return newly_unscored(self.study, self.model.method, choices["profile_scores"]) if is_used else []

    @property
    def chosen(self) -> dict[str, Any]:
        unnamed = {OWN: self.saved, PRESETS_OWN: self.offered}
        typed = {key: value for key, value in self.cleaned_data.items() if key in self.saved and value != ""}
        return self.saved | typed | {key: unnamed[typed[key]][key] for key in _NAMED if typed.get(key) in unnamed}

    def clean_overshoot(self) -> float | None:
        overshoot: float | None = self.cleaned_data["overshoot"]
        if overshoot is not None and overshoot <= 0:
            raise forms.ValidationError("Give a number above 0. The usual one is 0.1.")
        return overshoot

    def clean(self) -> None:
        if not self.errors:
            for problem in examine(documents.drop_keys(self.apply(revisions.current_document(self.study))))[1]:
                section, _, key = problem.where.partition(".")
                if section == "method" and key in self.fields:
                    self.add_error(key, capfirst(problem.message.removeprefix("the method: ")))
        ranged = [event.name for event in self.model.events if event.range]
        if self.chosen["scale"] == "subsea" and ranged:
            reason = "The subsea terms are probabilities already, so they cannot be spread over an event's own range"
            self.add_error("scale", f"{reason}. Choose another scale, or take the range off {listed(ranged, most=5)}.")
        elif self.chosen["scale"] != self.saved["scale"]:
            confirm_new_scale(self, self.study)

    def apply(self, document: Document) -> Document:
        method = self.chosen
        document["scale"] = method.pop("scale")
        document["method"] |= {key: value for key, value in method.items() if value != self.saved[key]}
        typed = {key: value for key in self.calibration if (value := self.cleaned_data.get(key)) is not None}
        documents.set_calibration(document, Calibration.model_validate(self.calibration | typed))
        return document
