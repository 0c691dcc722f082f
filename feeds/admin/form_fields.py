"""Fields that take words where Footprint has codes."""

from collections.abc import Callable
from typing import Any

from django import forms

from core.admin.base import TypedText
from core.reading.values import split_list
from feeds.formats.import_rules import COUNTS_IN_WORDS
from feeds.models import UNKNOWN, UNLIMITED


class _Reworded(forms.Field):
    """Shows a stored value in words, and counts it as changed only when the words are."""

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(self.prepare_value(initial) or "") != (data or "").strip()


class HeadCount(_Reworded):
    def __init__(self, *, may_be_unlimited: bool, **options: Any) -> None:
        super().__init__(required=False, widget=forms.TextInput({"placeholder": "Not known"}), **options)
        self.may_be_unlimited = may_be_unlimited

    def prepare_value(self, value: Any) -> str:
        return {UNKNOWN: "", UNLIMITED: "No limit", None: ""}.get(value, str(value))

    def to_python(self, value: Any) -> int:
        text = (value or "").strip().lower().replace(",", "")
        if text.isdecimal() and len(text) < 10:
            return int(text)
        code = COUNTS_IN_WORDS.get(text or "not known")
        if code is None or (code == UNLIMITED and not self.may_be_unlimited):
            raise forms.ValidationError(f"Give a number{', or “no limit”' * self.may_be_unlimited}, or leave it empty.")
        return code


class Tags(_Reworded):
    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        # The closing semicolon keeps a lone tag with a comma whole.
        return "; ".join(value) + ";" if any("," in tag for tag in value) else ", ".join(value)

    def to_python(self, value: Any) -> list[str]:
        return split_list(value or "")


def parsed_text(label: str, parse: Callable[[str], str], example: str, help_text: str = "") -> TypedText:
    widget = forms.TextInput({"placeholder": example})
    return TypedText(label=label, parse=parse, required=False, widget=widget, help_text=help_text)
