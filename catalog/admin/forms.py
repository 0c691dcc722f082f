"""Forms that hold what staff type to the same guidance as imports."""

import csv
from functools import partial
from typing import Any

from django import forms
from django.contrib.postgres.fields import ArrayField
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst, slugify
from unfold import widgets

from catalog.curation.completeness import required_columns
from catalog.models import CatalogSettings, Dataset
from catalog.publishing.own_entries import own_identifiers
from catalog.values.codes import NON_PUBLIC, RESTRICTED, dataset_id
from catalog.values.frequencies import FREQUENCIES
from catalog.values.guidance import GUIDES, PLACEHOLDER, RIGHTS_RULE
from catalog.values.markers import is_placeholder
from catalog.values.media import likely_media_type
from core.admin.unchanged_fields import UnchangedFieldsForm
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Unreadable
from core.reading.text import clean_text
from core.records import Publication
from core.site_settings.models import SiteSettings

# Their items often have commas in them.
_ONE_ON_EACH_LINE = ("references", "publisher_parents")


class ListField(forms.CharField):
    """Items on lines of their own, or divided by commas, with quotes around one that has a comma."""

    def __init__(self, *, by_line: bool, **options: Any) -> None:
        widget = widgets.UnfoldAdminTextareaWidget({"rows": 2}) if by_line else widgets.UnfoldAdminTextInputWidget()
        super().__init__(required=False, widget=widget, **options)
        self._by_line = by_line

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        if self._by_line:
            return "\n".join(value)
        return ", ".join('"{}"'.format(item.replace('"', '""')) if {",", '"'} & set(item) else item for item in value)

    def to_python(self, value: Any) -> Any:
        lines = (super().to_python(value) or "").splitlines()
        try:
            items = (
                lines if self._by_line else [item for row in csv.reader(lines, skipinitialspace=True) for item in row]
            )
        except csv.Error:
            raise forms.ValidationError("One of the items is too long.") from None
        return list(dict.fromkeys(filter(None, map(clean_text, items))))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(self.prepare_value(initial or []) != (data or "").strip())


class ListFieldsMixin:
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, ArrayField):
            label = capfirst(db_field.verbose_name)
            return ListField(by_line=db_field.name in _ONE_ON_EACH_LINE, label=label, help_text=db_field.help_text)
        return super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]


class GuidedForm(UnchangedFieldsForm):
    def clean(self) -> Any:
        super().clean()
        spellings = ColumnFormats(SiteSettings.current().country, timezone.get_default_timezone())
        for name in self.changed_data:
            value, guide = self.cleaned_data.get(name), GUIDES.get(name)
            if is_placeholder(value):
                self.refuse(name, f"“{value}” {PLACEHOLDER}.")
            elif value and guide:
                read = []
                for item in value if isinstance(value, list) else [value]:
                    try:
                        read.append(guide.read(item, partial(spellings.date, column=name)))
                    except Unreadable as error:
                        self.refuse(name, f"“{item[:80]}” {error}.")
                if name not in self.errors:
                    self.cleaned_data[name] = read if isinstance(value, list) else read[0]
        return self.cleaned_data

    def refuse(self, name: str, message: str) -> None:
        self.add_error(name, f"{self.fields[name].label}: {message}")

    def is_left_empty(self, name: str) -> bool:
        return name in self.cleaned_data and not self.cleaned_data[name]


class DatasetForm(GuidedForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._settings = CatalogSettings.current()
        if identifier := self.fields.get("identifier"):
            identifier.required = False
            identifier.help_text += " Leave it empty to have one made from the title."
        if frequency := self.fields.get("frequency"):
            choices = {"": "Not stated"} | {code: each.label for code, each in FREQUENCIES.items()}
            choices.setdefault(self.instance.frequency, self.instance.frequency)
            frequency.widget = widgets.UnfoldAdminSelectWidget(choices=list(choices.items()))
        for name, default in self._settings.defaults().items():
            if name in self.fields and name != "access_level":
                shown = self.fields[name].prepare_value(default)
                self.fields[name].help_text = f"{self.fields[name].help_text} If empty, the site's default is used."
                self.fields[name].widget.attrs["placeholder"] = shown
        for name in required_columns(self._settings).keys() & self.fields.keys():
            self.fields[name].help_text = f"Needed to publish. {self.fields[name].help_text}"

    def clean(self) -> Any:
        data = super().clean()
        if "identifier" in data and data.get("title"):
            self._choose_identifier()
        if data.get("is_part_of") and "is_part_of" in self.changed_data:
            self._check_parent(data["is_part_of"], data.get("identifier") or self.instance.identifier)
        if data.get("publication") == Publication.PUBLISHED:
            self._check_complete()
        return data

    def _choose_identifier(self) -> None:
        data = self.cleaned_data
        identifier = clean_text(data["identifier"]) or slugify(data["title"], allow_unicode=True)
        if not identifier:
            self.refuse("identifier", "it needs a letter or a digit, such as trees-2013.")
        elif Dataset.objects.filter(pk=dataset_id(identifier)).exists() or identifier in own_identifiers():
            rule = "Each must be unique in the catalog, such as"
            self.refuse("identifier", f"another dataset has “{identifier}”. {rule} {identifier}-2.")
        else:
            data["identifier"] = identifier

    def _check_parent(self, parent: str, own: str) -> None:
        above, seen = parent, {own}
        while above and above not in seen:
            seen.add(above)
            found = Dataset.objects.filter(pk=dataset_id(above)).values_list("is_part_of", flat=True).first()
            if found is None and above == parent:
                rule = "It must be another dataset's identifier, such as trees-2013."
                return self.refuse("is_part_of", f"no dataset has the identifier “{parent}”. {rule}")
            above = found or ""
        if above and above == own:
            self.refuse("is_part_of", "a dataset cannot be a part of itself, or of one of its own parts.")

    def _check_complete(self) -> None:
        """A gap that an import left does not stand in the way of mending something else."""
        changed = set(self.fields if self.is_new or "publication" in self.changed_data else self.changed_data)
        for name, example in required_columns(self._settings).items():
            if name in changed and self.is_left_empty(name):
                self.refuse(name, f"a published dataset needs this, such as {example}. Or save it as a draft.")
        is_limited = self.cleaned_data.get("access_level") in (RESTRICTED, NON_PUBLIC)
        if is_limited and changed & {"access_level", "rights"} and self.is_left_empty("rights"):
            self.refuse("rights", RIGHTS_RULE)


class DistributionForm(GuidedForm):
    def clean(self) -> Any:
        data = super().clean()
        if not {"download_url", "access_url", "media_type"} & set(self.changed_data) and not self.is_new:
            return data
        if self.is_left_empty("download_url") and self.is_left_empty("access_url"):
            self.refuse("download_url", f"give this or an access address, such as {GUIDES['download_url'].example}.")
        elif data.get("download_url") and self.is_left_empty("media_type"):
            data["media_type"] = likely_media_type(data.get("format", ""), data["download_url"])
            if not data["media_type"]:
                self.refuse("media_type", f"a download needs {GUIDES['media_type']}.")
        return data
