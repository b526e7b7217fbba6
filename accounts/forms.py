from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.db import transaction
from django.http import HttpRequest, QueryDict

from accounts import audit, guessing
from accounts.models import User
from accounts.users import LONGEST_ADDRESS, signed_in


class AddressField(forms.EmailField):
    """An address as accounts store it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(label="Email", max_length=LONGEST_ADDRESS, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").lower()


class SignInForm(auth_forms.AuthenticationForm):
    username = AddressField(widget=forms.EmailInput(attrs={"autofocus": True, "autocomplete": "username"}))
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": "That email and password do not match an account. Check both and try again.",
    }

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        assert self.request
        with guessing.counted(self.request, self.cleaned_data["username"]):
            return super().clean()


class NewPasswordForm(auth_forms.SetPasswordForm):
    action = "password-set"

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        first, second = self.fields["new_password1"], self.fields["new_password2"]
        first.help_text = "Use at least 10 characters, and no common password."
        second.label, second.help_text = "The same again", ""

    @transaction.atomic
    def save(self, commit: bool = True) -> User:
        user: User = super().save(commit=False)
        # Saving the whole row would undo what an administrator has changed meanwhile.
        user.save(update_fields=["password"])
        guessing.forget(user.email)
        audit.record(None, user, self.action)
        return user


class ChangePasswordForm(NewPasswordForm):
    action = "password-changed"
    field_order = ["old_password"]

    old_password = forms.CharField(
        label="Current password", strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )

    def __init__(self, request: HttpRequest, data: QueryDict | None) -> None:
        super().__init__(signed_in(request), data)
        self.request = request

    def clean_old_password(self) -> None:
        with guessing.counted(self.request, self.user.email):
            if not self.user.check_password(self.cleaned_data["old_password"]):
                raise forms.ValidationError("That is not your current password.")


class ForgottenForm(forms.Form):
    email = AddressField(widget=forms.EmailInput(attrs={"autocomplete": "username"}))


class TokenForm(forms.Form):
    name = forms.CharField(label="What is the token for?", max_length=100, help_text="For example: monthly report.")
    is_read_only = forms.BooleanField(
        required=False,
        initial=True,
        label="Read only",
        help_text="It can fetch studies, results, reports and comparisons, and change nothing.",
    )


class RightsForm(forms.Form):
    may_create_studies = forms.BooleanField(
        required=False, initial=True, help_text="Without this, they work only on studies that a lead adds them to."
    )
    is_administrator = forms.BooleanField(
        required=False, label="Administrator", help_text="Manages users. It gives no role in any study."
    )


class NewUserForm(RightsForm):
    field_order = ["email"]

    email = AddressField()

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if User.objects.filter(email=email).exists():
            raise forms.ValidationError("This address has an account already. Open it from the list.")
        return email
