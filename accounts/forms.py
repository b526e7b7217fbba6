"""The forms for signing in, passwords, tokens and users."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.db import transaction
from django.http import HttpRequest, QueryDict

from accounts import audit, guessing, notices, tokens
from accounts.models import User
from accounts.users import LONGEST_ADDRESS, hold_session, signed_in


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

    def confirm_login_allowed(self, user: User) -> None:
        super().confirm_login_allowed(user)
        if not user.may_use_password:
            raise forms.ValidationError(f"This account uses no password. Sign in with {settings.OIDC_NAME}.")


class _PasswordForm(auth_forms.SetPasswordForm):
    tokens_ended = 0

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        first, second = self.fields["new_password1"], self.fields["new_password2"]
        first.help_text = "Use at least 10 characters, and no common password."
        second.label, second.help_text = "The same again", ""

    def _store(self, *, ends_tokens: bool) -> User:
        user: User = super().save(commit=False)
        # Saving the whole row would undo what an administrator has changed meanwhile.
        user.save(update_fields=["password"])
        guessing.forget(user.email)
        if ends_tokens:
            self.tokens_ended = tokens.revoke_all(user, user)
        return user


class NewPasswordForm(_PasswordForm):
    """For whoever holds a link. Unless it is the account's first use, that is a reset, and ends its tokens."""

    def __init__(self, *arguments: Any, is_link_copied: bool, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.is_link_copied = is_link_copied

    @transaction.atomic
    def save(self, commit: bool = True) -> User:
        hold_session(self.user)
        if self.is_link_copied:
            audit.record(None, self.user, "password-set")
            notices.tell(self.user, "Somebody", "copied-link-used")
        else:
            audit.record_about(self.user, self.user, "password-set")
        return self._store(ends_tokens=self.user.is_in_use)


class ChangePasswordForm(_PasswordForm):
    field_order = ["old_password"]

    old_password = forms.CharField(
        label="Current password", strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"})
    )
    ends_tokens = forms.BooleanField(
        required=False,
        initial=True,
        label="End my API tokens",
        help_text="Anyone who knew the old password may have made one.",
    )

    def __init__(self, request: HttpRequest, data: QueryDict | None) -> None:
        super().__init__(signed_in(request), data)
        self.request = request
        if not self.user.api_tokens.filter(revoked_at=None).exists():
            # There is nothing to ask about, and one that is made meanwhile must not stay.
            self.fields["ends_tokens"].widget = forms.HiddenInput()

    def clean_old_password(self) -> None:
        with guessing.counted(self.request, self.user.email):
            if not self.user.check_password(self.cleaned_data["old_password"]):
                raise forms.ValidationError("That is not your current password.")

    @transaction.atomic
    def save(self, commit: bool = True) -> User:
        hold_session(self.user)
        audit.record(None, self.user, "password-changed")
        return self._store(ends_tokens=self.cleaned_data["ends_tokens"])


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
