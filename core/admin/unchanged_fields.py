"""Forms that leave alone what their user left alone.

A browser cannot hand back every stored value exactly, and an import may store what a form would refuse.
Either would turn a plain Save into an edit, which the next import would then defend against its source.
"""

import hashlib
import re
from typing import Any

from django import forms
from django.db import models
from django.utils.functional import cached_property
from unfold.widgets import UnfoldAdminTextareaWidget


def as_sent(text: Any) -> str:
    """Without the differences that a trip through a browser makes."""
    return re.sub(r"\r\n?", "\n", "" if text is None else str(text)).strip()


def same_text(shown: Any, sent: Any) -> bool:
    return as_sent(shown) == as_sent(sent)


def _is_as_shown(bound: forms.BoundField) -> bool:
    field, widget = bound.field, bound.field.widget
    if isinstance(widget, forms.MultiWidget):
        values = zip(widget.widgets, widget.decompress(bound.initial) or [], strict=False)
        return all(map(same_text, (part.format_value(value) for part, value in values), bound.data))
    if isinstance(widget, forms.TextInput | forms.NumberInput | forms.Textarea):
        return same_text(widget.format_value(field.prepare_value(bound.initial)), bound.data)
    return isinstance(widget, forms.Select) and same_text(field.prepare_value(bound.initial), bound.data)


def digest(record_id: Any, name: str, value: Any) -> str:
    return hashlib.blake2s(f"{record_id} {name}={as_sent(value)}".encode(errors="replace"), digest_size=6).hexdigest()


class StoredValueBoundField(forms.BoundField):
    """A field that its user left alone holds what is stored now, whoever has changed that since."""

    form: "UnchangedFieldsForm"

    def digests(self) -> list[str]:
        return [digest(self.form.instance.pk, self.name, self.stored)]

    @property
    def stored(self) -> Any:
        """As a browser would send it."""
        value, widget = self.field.prepare_value(self.initial), self.field.widget
        widget = getattr(widget, "widget", None) or widget
        if isinstance(widget, forms.CheckboxInput):
            return bool(value)
        return value if isinstance(widget, forms.Select) else widget.format_value(value)

    @property
    def sent(self) -> Any:
        return super().data

    def was_left_alone(self, record_id: Any) -> bool:
        return digest(record_id, self.name, self.sent) in self.form.first_shown

    @property
    def data(self) -> Any:
        if self.form.is_new or not self.was_left_alone(self.form.instance.pk):
            return self.sent
        return self.sent if same_text(self.stored, self.sent) else self.stored


class UnchangedFieldsForm(forms.ModelForm):
    """A stored value that comes back as it was shown is neither checked nor rewritten."""

    bound_field_class = StoredValueBoundField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.is_new = self.instance._state.adding
        for name, field in self.fields.items():
            # A one-line input drops line breaks.
            if isinstance(field.widget, forms.TextInput) and re.search(r"[\r\n]", str(self.initial.get(name))):
                field.widget = UnfoldAdminTextareaWidget({"rows": 2})

    def shown(self) -> str:
        """A digest of what is stored for each field, for the page to send back."""
        return "" if self.is_new else " ".join(each for field in self._kept_fields() for each in field.digests())

    @cached_property
    def first_shown(self) -> set[str]:
        """The digests that came back, with this row or with the whole page."""
        return set(self.data.get(self.add_prefix("as_shown"), self.data.get("as_shown", "")).split())

    def differs_from_shown(self, record_id: Any) -> bool:
        """For the row of a record that has gone: whether its user typed anything into it."""
        return not all(field.was_left_alone(record_id) for field in self._kept_fields() if not field.is_hidden)

    def _kept_fields(self) -> list[StoredValueBoundField]:
        return [field for field in self if isinstance(field, StoredValueBoundField)]

    @cached_property
    def changed_data(self) -> list[str]:
        return [name for name in super().changed_data if not _is_as_shown(self[name])]

    @cached_property
    def _kept(self) -> set[str]:
        if self.is_new:
            return set()
        stored = {
            field.name
            for field in self.instance._meta.concrete_fields
            if not field.primary_key and not isinstance(field, models.FileField)
        }
        return (stored & self.fields.keys()) - set(self.changed_data)

    def full_clean(self) -> None:
        """A `clean_<field>` method still runs for a kept value, so it should look at `changed_data`."""
        for name in self._kept if self.is_bound else ():
            stored = getattr(self.instance, name)
            self.fields[name].clean = lambda value, stored=stored: stored  # type: ignore[method-assign, misc]
        super().full_clean()

    # A ModelForm has no public way to keep a field that it shows out of the model's validation, or to skip that.

    def _get_validation_exclusions(self) -> set[str]:
        # A uniqueness rule is checked only when none of its fields is left out.
        meta = self.instance._meta
        unique = {name for constraint in meta.constraints for name in getattr(constraint, "fields", ())}
        return super()._get_validation_exclusions() | (self._kept - unique)  # type: ignore[misc]

    def _post_clean(self) -> None:
        if self.is_new or self.changed_data:
            super()._post_clean()  # type: ignore[misc]


def with_base(form: type[Any], base: type[Any]) -> type[Any]:
    """The form class, made to inherit from `base` too."""
    if issubclass(form, base):
        return form
    return base if issubclass(base, form) else type(form.__name__, (form, base), {})
