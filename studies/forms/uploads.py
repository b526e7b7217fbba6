"""The forms that take a file: a whole study in any format, or one table."""

import base64
from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse

from engine.formats import read_with_notes
from engine.formats.mission_time import mission_hours
from engine.formats.tables.outline import Undecided
from engine.formats.tables.reading import TABLES, Upload
from engine.study.problems import Problem, StudyError, listed, refusal, shown
from engine.study.reading import refuse_oversized
from engine.study.schema import Study as StudyFile
from studies.uploads import read_upload

# In base64, a file must still fit in a request.
TABLE_MEGABYTES = 10
PASTED = "pasted cells"
_UNANSWERED = {"sheet": "", "numbers": ""}
_ENCODINGS = {
    "": "UTF-8, UTF-16 or Western European",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp1258": "Vietnamese",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
}
_NUMBERS = {
    "probability": "Probabilities: 0.01 means 1 in 100. For an event with a unit, frequencies",
    "possibility": "Possibilities: places from 0 to 1 on the scale of terms, where 0.5 is the middle",
}


class TableForm(forms.Form):
    """Carries the file from step to step, so that nothing is stored before the import."""

    table = forms.ChoiceField(label="The table holds", choices=[(table, table.capitalize()) for table in TABLES])
    file = forms.FileField(
        label="File",
        help_text=f"A workbook (.xlsx) or CSV, up to {TABLE_MEGABYTES} MB.",
        required=False,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.csv,.tsv,.txt"}),
    )
    pasted = forms.CharField(
        label="Or paste cells",
        help_text="Copy them from your spreadsheet, with their header.",
        required=False,
        strip=False,
        widget=forms.Textarea(attrs={"rows": 6, "wrap": "off", "spellcheck": "false"}),
    )
    encoding = forms.ChoiceField(label="Encoding of a CSV file", choices=list(_ENCODINGS.items()), required=False)
    sheet = forms.CharField(label="Which sheet?", required=False, strip=False, widget=forms.HiddenInput)
    numbers = forms.ChoiceField(
        label="What are the numbers?",
        help_text="With Onisawa's conversion, a possibility of 0.01 is a probability of 2\u00a0×\u00a010⁻¹¹.",
        choices=list(_NUMBERS.items()),
        required=False,
        widget=forms.HiddenInput,
    )
    kept_file = forms.CharField(required=False, widget=forms.HiddenInput)
    kept_name = forms.CharField(required=False, max_length=255, widget=forms.HiddenInput)

    def clean(self) -> None:
        data = self.cleaned_data
        file, pasted = data.get("file"), data.get("pasted", "")
        try:
            kept = base64.b64decode(data.get("kept_file", ""), validate=True)
        except ValueError:
            raise forms.ValidationError("The form is incomplete. Choose the file again.") from None
        if file and pasted.strip():
            raise forms.ValidationError({"pasted": "Choose a file or paste cells, not both."})
        if file:
            name, content = file.name, file.read(TABLE_MEGABYTES * 2**20 + 1)
        elif pasted.strip():
            name, content = PASTED, pasted.replace("\r\n", "\n").lstrip("\n").encode()
        else:
            name, content = data.get("kept_name", ""), kept
        if len(content) > TABLE_MEGABYTES * 2**20:
            raise forms.ValidationError({"file": f"The table is over the limit of {TABLE_MEGABYTES} MB. Split it."})
        if not content and not self.errors:
            raise forms.ValidationError({"file": "Choose a file, or paste cells."})
        # Answers about one table say nothing of the next.
        answers = {} if content == kept else _UNANSWERED
        carried = answers | {"kept_name": name, "kept_file": base64.b64encode(content).decode()}
        self.data = {key: self.data.get(key, "") for key in self.fields if key != "file"} | carried
        data |= carried | {"content": content}

    def respond(self, step: Callable[[Upload], HttpResponse], page: Callable[..., HttpResponse]) -> HttpResponse:
        """Take the table through `step`, or show `page` with the problems or with a question about the table."""
        is_going_back = "back" in self.data
        if not self.is_valid():
            return page()
        data = self.cleaned_data
        encoding = "" if self.source_name == PASTED else data["encoding"]
        upload = Upload(data.get("table", "records"), data["content"], encoding, data["sheet"], data.get("numbers", ""))
        problems: Sequence[Problem] = ()
        if not is_going_back:
            try:
                return step(upload)
            except Undecided as undecided:
                return page(reason=str(undecided), question=self._ask(undecided))
            except StudyError as error:
                problems = error.problems
        # The answers may be what was wrong, and the page has no other way to change them.
        self.data = {**self.data, **_UNANSWERED}
        return page(problems=problems)

    @property
    def source_name(self) -> str:
        return str(self.data.get("kept_name", ""))

    @property
    def has_kept_file(self) -> bool:
        return self.source_name not in ("", PASTED)

    def _ask(self, undecided: Undecided) -> forms.BoundField:
        """Show the field that settles it, with nothing chosen."""
        field = self.fields[undecided.key]
        if undecided.key != "encoding":
            options = [(name, name) for name in undecided.options] or list(_NUMBERS.items())
            field.widget = forms.RadioSelect(choices=options)
        return self[undecided.key]


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(one, initial) for one in (data if isinstance(data, list) else [data]) or [None]]


class StudyFileForm(forms.Form):
    file = _FilesField(
        label="Study file",
        help_text=(
            "A workbook (.xlsx), YAML, JSON or an Open-PSA model (.xml), up to 20 MB. If a model has several files, "
            "choose them all, or a zip of them. Events still to be rated are put to the panel."
        ),
        allow_empty_file=True,
        widget=_FilesInput(attrs={"accept": ".xlsx,.yaml,.yml,.json,.txt,.xml,.opsa,.zip"}),
    )
    mission_time = forms.CharField(
        label="Mission time of an Open-PSA model",
        help_text="Such as 24 hours or 1 year. If the model needs one and this is empty, 8,760 hours are assumed.",
        required=False,
    )
    problems: tuple[Problem, ...] = ()
    notes: Sequence[str] = ()  # what had to be assumed or changed

    def clean_mission_time(self) -> float | None:
        try:
            return mission_hours(typed) if (typed := self.cleaned_data["mission_time"]) else None
        except ValueError as error:
            # On a phone, the field is below the first screen.
            self.fields["mission_time"].widget.attrs["autofocus"] = True
            # A browser forgets the file with each page.
            raise forms.ValidationError(f"{error} Then choose the file again.") from None

    @property
    def file_name(self) -> str:
        return " + ".join(str(one.name) for one in self.cleaned_data["file"][:3]) + (
            " + …" if len(self.cleaned_data["file"]) > 3 else ""
        )

    def study_file(self) -> StudyFile | None:
        """Read the uploaded study, or return None with what is wrong in `problems` or in the form's errors."""
        if not self.is_valid():
            return None
        try:
            study, self.notes = _read(self.cleaned_data["file"], self.cleaned_data["mission_time"])
        except StudyError as error:
            self.problems = error.problems
            return None
        return study


def _read(uploads: list[UploadedFile], hours: float | None) -> tuple[StudyFile, list[str]]:
    refuse_oversized(size := sum(one.size or 0 for one in uploads))
    names = [str(one.name) for one in uploads]
    if twice := {shown(name): None for name in names if names.count(name) > 1}:
        raise refusal("unreadable", f"two files are called {listed(twice)}. Zip them with their folders.")
    return read_upload(read_with_notes, {str(one.name): one.read() for one in uploads}, hours, size=size)
