from django import forms

from engine.formats import read_any
from engine.study import limits
from engine.study.problems import Problem, StudyError
from engine.study.schema import Study as StudyFile


class StudyFileForm(forms.Form):
    file = forms.FileField(
        label="Study file",
        help_text="A workbook (.xlsx), YAML or JSON, up to 20 MB. Events still to be rated are put to the panel.",
        allow_empty_file=True,
        widget=forms.FileInput(attrs={"accept": ".xlsx,.yaml,.yml,.json,.txt"}),
    )
    problems: tuple[Problem, ...] = ()

    @property
    def file_name(self) -> str:
        return str(self.cleaned_data["file"].name)

    def study_file(self) -> StudyFile | None:
        """The uploaded study, or None with what is wrong in `problems` or in the form's errors."""
        if not self.is_valid():
            return None
        try:
            return read_any(self.cleaned_data["file"].read(limits.FILE_BYTES + 1), open_panel=True)
        except StudyError as error:
            self.problems = error.problems
            return None
