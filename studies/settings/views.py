"""The Settings page with its forms, and the audit log."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from accounts.forms import AddressField
from accounts.models import User
from accounts.users import signed_in
from elicitation import panels
from engine.study.parts import Document
from studies import audit_log, revisions
from studies.editing.elements import put
from studies.forms.fields import TextField
from studies.forms.settings import EditForm
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.settings import members


class AboutForm(EditForm):
    summary = "Changed the title or the description"

    title = TextField()
    description = TextField(
        required=False,
        help_text="Experts read this before they rate, so leave out results that could sway them.",
        widget=forms.Textarea(attrs={"rows": 5}),
    )
    source = TextField(required=False, help_text="The paper, report or project that the study comes from.")
    shows_numbers = forms.BooleanField(
        required=False,
        label="Show experts the number under each term",
        help_text="Few would guess that “Medium” can mean 1 in 200. Hide the numbers if they would anchor your panel.",
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        model = revisions.current_model(study)
        initial = {"title": study.title, "description": model.description, "source": model.source}
        super().__init__(data, study, initial | {"shows_numbers": study.panel.shows_numbers})

    def apply(self, document: Document) -> Document:
        put(document, **{key: self.cleaned_data[key] for key in ("title", "description", "source")})
        return document


class NewMemberForm(forms.Form):
    email = AddressField()
    role = forms.TypedChoiceField(choices=Role.choices, coerce=Role, initial=Role.REVIEWER)


class MemberForm(forms.Form):
    """What the buttons beside a member post."""

    REMOVE = "remove"

    change = forms.ChoiceField(choices=[*Role.choices, (REMOVE, "Remove")])

    def __init__(self, data: QueryDict, study: Study) -> None:
        super().__init__(data)
        self.fields["member"] = forms.ModelChoiceField(User.objects.filter(memberships__study=study))


def _settings_page(request: HttpRequest, study: Study, form: AboutForm, member_form: NewMemberForm) -> HttpResponse:
    people = study.memberships.select_related("user").order_by("role", "user__email")
    return study_page(
        request,
        study,
        "settings/settings",
        form=form,
        member_form=member_form,
        members=people,
        can_mail=settings.MAIL_CONFIGURED,
    )


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def about(request: HttpRequest, study: Study) -> HttpResponse:
    form = AboutForm(posted(request), study)
    if form.save(signed_in(request)):
        panels.show_numbers(study.panel, form.cleaned_data["shows_numbers"], signed_in(request))
        messages.success(request, "The settings are saved.")
        return redirect("studies:settings", study.pk)
    return _settings_page(request, study, form, NewMemberForm())


@study_view(post=Role.LEAD, even_if_archived=True)
def add_member(request: HttpRequest, study: Study) -> HttpResponse:
    form = NewMemberForm(request.POST)
    if form.is_valid():
        role = form.cleaned_data["role"]
        try:
            user = members.add(study, form.cleaned_data["email"], role, signed_in(request))
        except ValidationError as error:
            form.add_error("email", error)
        else:
            messages.success(request, f"{user.email} is now a {role}. {_way_in(user)}")
            return redirect("studies:settings", study.pk)
    return _settings_page(request, study, AboutForm(None, study), form)


def _way_in(user: User) -> str:
    if user.can_sign_in:
        return "The study is in their list."
    if settings.OIDC_ISSUER:
        return f"They can sign in with {settings.OIDC_NAME}."
    if settings.MAIL_CONFIGURED:
        return "They get a link by mail to set a password."
    return "They have no password yet, and must ask an administrator for a link to set one."


@study_view(get=Role.LEAD, post=Role.LEAD, even_if_archived=True)
def change_member(request: HttpRequest, study: Study) -> HttpResponse:
    """Change a member's role, or remove them. A GET asks first, for the changes that take access away."""
    by = signed_in(request)
    form = MemberForm(request.POST if request.method == "POST" else request.GET, study)
    if not form.is_valid():
        messages.warning(request, "That person no longer has a role in this study.")
        return redirect("studies:settings", study.pk)
    user, change = form.cleaned_data["member"], form.cleaned_data["change"]
    if request.method != "POST":
        return _ask(request, study, user, change)
    if change == MemberForm.REMOVE:
        return _remove(request, study, user)
    try:
        members.change_role(study, user, Role(change), by)
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"{user.email} is now a {change}.")
    return redirect("studies:settings", study.pk)


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def leave(request: HttpRequest, study: Study) -> HttpResponse:
    user = signed_in(request)
    return _remove(request, study, user) if request.method == "POST" else _ask(request, study, user, MemberForm.REMOVE)


def _ask(request: HttpRequest, study: Study, user: User, change: str) -> HttpResponse:
    if change != MemberForm.REMOVE and (user != request.user or change == Role.LEAD):
        return redirect("studies:settings", study.pk)
    try:
        members.check_dispensable(study, user)
    except ValidationError as error:
        messages.error(request, error.message)
        return redirect("studies:settings", study.pk)
    return study_page(request, study, "settings/end_role", person=user, change=change)


def _remove(request: HttpRequest, study: Study, user: User) -> HttpResponse:
    try:
        members.remove(study, user, signed_in(request))
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        if user == request.user:
            messages.success(request, f"You have left “{study.title}”.")
            return redirect("studies:list")
        messages.success(request, f"{user.email} no longer has access.")
    return redirect("studies:settings", study.pk)


@study_view(get=Role.REVIEWER)
def audit(request: HttpRequest, study: Study) -> HttpResponse:
    page = Paginator(audit_log.entries_of(study), 50).get_page(request.GET.get("page"))
    lines = [audit_log.line_of(study, entry) for entry in page]
    return study_page(request, study, "settings/audit", page=page, lines=lines)
