"""The admin's forms for an account."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelectMultiple
from django.contrib.auth import password_validation
from django.core.exceptions import ValidationError
from unfold.forms import UserChangeForm
from unfold.widgets import UnfoldAdminPasswordWidget

from core.curation.roles.models import Membership
from core.curation.roles.scope import organization_tables, organizations_of
from core.schema import links_to, tables
from core.users import Role, User

ROLES = (
    "Administrators do everything. Editors do all but accounts and settings. Contributors' changes wait for "
    "review. So do providers', who see only their own organizations."
)


def organization_fields() -> dict[str, forms.Field]:
    """One for each table of organizations, named for it."""
    fields: dict[str, forms.Field] = {}
    for table in organization_tables():
        # The admin's autocomplete is asked by way of some link to the table.
        link = links_to(table.name)[0]
        fields[table.name] = forms.ModelMultipleChoiceField(
            table.model._default_manager.all(),
            label=f"Provider's {table.model._meta.verbose_name_plural}",
            required=False,
            widget=AutocompleteSelectMultiple(tables()[link.table].fields[link.column], admin.site),
        )
    return fields


class RoleForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._tables = [table.name for table in organization_tables() if table.name in self.fields]
        if role := self.fields.get("role"):
            role.help_text = ROLES
            role.choices = [("", "None: only groups and single permissions"), *Role.choices]  # type: ignore[attr-defined]
        if self.instance.is_superuser:
            self.initial["role"] = Role.ADMINISTRATOR
        if self.instance.pk:
            self.initial.update({name: list(organizations_of(self.instance)[name]) for name in self._tables})

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        if "role" in data:
            self.instance.is_superuser = data["role"] == Role.ADMINISTRATOR
            has_organizations = any(data.get(name) for name in self._tables)
            if data["role"] == Role.PROVIDER and not has_organizations and data.get("is_active", True):
                self.add_error("role", "Choose at least one organization for a provider.")
            elif data["role"] != Role.PROVIDER and has_organizations:
                self.add_error("role", "Only a provider is limited to organizations. Choose that role, or clear them.")
        return data

    def save_memberships(self) -> None:
        for name in self._tables:
            self.instance.memberships.filter(table=name).delete()
            chosen = self.cleaned_data[name]
            Membership.objects.bulk_create(
                Membership(user=self.instance, table=name, record_id=each.pk) for each in chosen
            )


class AccountForm(RoleForm, UserChangeForm):
    pass


class InvitationForm(RoleForm):
    password1 = forms.CharField(label="Password", required=False, strip=False, widget=UnfoldAdminPasswordWidget)
    password2 = forms.CharField(label="Password again", required=False, strip=False, widget=UnfoldAdminPasswordWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].help_text = "They get a link to choose their own password."
        self.fields["username"].required = False
        self.fields["username"].help_text = "Their e-mail address, if this is empty."
        for name in ("password1", "password2"):
            self.fields[name].widget.attrs["autocomplete"] = "new-password"

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        if not data["email"] and not (data["password1"] and data["username"]):
            raise ValidationError({"email": "Give an address to send the invitation to, or a username and password."})
        field = "username" if data["username"] else "email"
        data["username"] = data["username"] or data["email"].lower()
        if User.objects.filter(username__iexact=data["username"]).exists():
            raise ValidationError({field: "There is already an account with this name."})
        if data["password1"] != data["password2"]:
            raise ValidationError({"password2": "The two passwords differ."})
        if data["password1"]:
            try:
                password_validation.validate_password(data["password1"], User(username=data["username"]))
            except ValidationError as error:
                raise ValidationError({"password1": error}) from None
        self.instance.username = data["username"]
        self.instance.set_password(data["password1"] or None)
        return data
