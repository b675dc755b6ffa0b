from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.assets.models import System
from pvops.sdk.sources import ReadingSource
from pvops.sources.models import FeedKey
from pvops.web.forms import Form, localise
from pvops.web.text import say


def _secret_field(label: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    hint = _("It is stored encrypted, and never shown again.")
    return forms.CharField(label=label, required=False, widget=widget, help_text=hint)


class FeedForm(Form):
    """Asks only what the source needs."""

    address = forms.CharField(label=_("Address"), max_length=200)

    def __init__(self, *args: Any, actor: Actor, system: System, source: ReadingSource, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["address"].help_text = say(source.address_hint)
        if source.url:
            self.fields["address"].label = _("Site id")
        if source.needs_key:
            keys = FeedKey.objects.filter(organisation__in=actor.writer_ids, source=source.name)
            if first := keys.first():
                self.fields["key"] = forms.ModelChoiceField(keys, label=_("Key"), required=False, initial=first)
            self.fields["secret"] = _secret_field(_("Or a new key") if first else _("Key"))
            self.fields["secret"].required = not first
        names = sorted(set(system.inverters.values_list("name", flat=True)))
        if len(names) > 1:
            choices = [("", _("The whole system")), *((name, name) for name in names)]
            self.fields["inverter"] = forms.ChoiceField(label=_("It covers"), choices=choices, required=False)
        if source.has_history:
            self.fields["since"] = forms.DateField(
                label=_("Fetch history from"),
                required=False,
                help_text=_("By default from when the system was first used, or else a year back."),
            )
            localise(self.fields["since"])


class KeyForm(Form):
    name = forms.CharField(label=_("Name"), max_length=100)
    secret = _secret_field(_("New key"))
