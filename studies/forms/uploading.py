"""Uploading a whole study, in any format that the engine reads."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from engine.formats import read_any, read_together
from engine.study import limits
from engine.study.encoding import refuse_oversized
from engine.study.problems import Problem, StudyError, listed, refusal, shown
from engine.study.schema import Study as StudyFile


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
    problems: tuple[Problem, ...] = ()
    notes: tuple[str, ...] = ()  # what had to be assumed or changed

    @property
    def file_name(self) -> str:
        return " + ".join(str(one.name) for one in self.cleaned_data["file"][:3]) + (
            " + …" if len(self.cleaned_data["file"]) > 3 else ""
        )

    def study_file(self) -> StudyFile | None:
        """The uploaded study, or None with what is wrong in `problems` or in the form's errors."""
        if not self.is_valid():
            return None
        notes: list[str] = []
        try:
            study = _read(self.cleaned_data["file"], notes)
        except StudyError as error:
            self.problems = error.problems
            return None
        self.notes = tuple(notes)
        return study


def _read(uploads: list[UploadedFile], notes: list[str]) -> StudyFile:
    if len(uploads) == 1:
        return read_any(uploads[0].read(limits.FILE_BYTES + 1), open_panel=True, tell=notes.append)
    refuse_oversized(sum(one.size or 0 for one in uploads))
    names = [str(one.name) for one in uploads]
    if twice := {shown(name): None for name in names if names.count(name) > 1}:
        raise refusal("unreadable", f"two files are called {listed(twice)}. Zip them with their folders.")
    return read_together({str(one.name): one.read() for one in uploads}, open_panel=True, tell=notes.append)
