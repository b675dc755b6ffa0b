from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import ApiToken, Membership, Organisation, User
from pvops.web.forms import Form, ModelForm

PASSWORD_HELP = _("At least 10 characters. A few unrelated words make a good one.")
ROLE_HELP = _("A manager runs the organisation and its members. A technician changes records. Read-only just looks.")


def _new_password() -> forms.PasswordInput:
    return forms.PasswordInput({"autocomplete": "new-password"})


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("The e-mail address or the password is wrong."),
    }
    username = forms.EmailField(
        label=_("E-mail address"), widget=forms.EmailInput({"autofocus": True, "autocomplete": "username"})
    )


class PasswordForm(auth_forms.PasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""


class AddressForm(Form):
    email = forms.EmailField(
        label=_("Your e-mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "username"})
    )


class DeleteAccountForm(Form):
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class AccountForm(Form):
    name = forms.CharField(label=_("Your name"), max_length=150, widget=forms.TextInput({"autocomplete": "name"}))
    email = forms.EmailField(
        label=_("E-mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "username"})
    )
    password = forms.CharField(label=_("Password"), strip=False, help_text=PASSWORD_HELP, widget=_new_password())
    password_again = forms.CharField(label=_("Repeat the password"), strip=False, widget=_new_password())

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        again = data.pop("password_again", None)
        if again and "password" in data and again != data["password"]:
            self.add_error("password_again", _("The two passwords are not the same."))
        return data


class FounderForm(AccountForm):
    """An account together with its own organisation."""

    organisation = forms.CharField(
        label=_("Household or company"), max_length=150, required=False, help_text=_("Left empty, it takes your name.")
    )
    currency = forms.ChoiceField(label=_("Currency"), choices=Organisation.Currency.choices)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        data["organisation"] = data.get("organisation") or data.get("name")
        return data


class SetupForm(FounderForm):
    kind = forms.ChoiceField(
        label=_("What describes you best?"),
        widget=forms.RadioSelect,
        initial=Organisation.Kind.OWNER,
        choices=[
            (Organisation.Kind.OWNER, _("I own solar panels")),
            (Organisation.Kind.INSTALLER, _("I install or maintain them for others")),
            (Organisation.Kind.GRID_COMPANY, _("I work for a grid company")),
        ],
    )

    field_order = ["name", "email", "password", "password_again", "kind"]


class ProfileForm(ModelForm):
    class Meta:
        model = User
        fields = ["name", "delivery", "language"]
        widgets = {"delivery": forms.RadioSelect}


class OrganisationForm(ModelForm):
    class Meta:
        model = Organisation
        fields = ["name", "kind", "currency"]
        help_texts = {"currency": _("Amounts that are already recorded are not converted.")}


class RoleForm(Form):
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Membership.Role.choices,
        initial=Membership.Role.TECHNICIAN,
        help_text=ROLE_HELP,
        widget=forms.RadioSelect,
    )


class InvitationForm(RoleForm):
    email = forms.EmailField(
        label=_("E-mail address"),
        max_length=254,
        required=False,
        help_text=_("Leave it empty to get a link that anyone can use once."),
    )

    field_order = ["email", "role"]


class TokenForm(Form):
    name = forms.CharField(label=_("Name"), max_length=100, help_text=_("What will use it, such as Home Assistant."))
    organisation = forms.ModelChoiceField(Organisation.objects.none(), label=_("Organisation"), empty_label=None)
    scope = forms.ChoiceField(
        label=_("Scope"),
        choices=[each for each in ApiToken.Scope.choices if each[0] != ApiToken.Scope.LOGGER],
        help_text=_("A token can never do more than you can."),
    )

    def __init__(self, *args: Any, actor: Actor, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["organisation"].queryset = Organisation.objects.visible_to(actor)  # type: ignore[attr-defined]
