"""How a file's value becomes a field's, chosen by the field's type."""

import re
from collections.abc import Callable, Hashable
from datetime import date, datetime, time
from decimal import Decimal, InvalidOperation
from typing import Any

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models

from core.fields import EmailAddressField, UriField, WebAddressField
from core.reading import values as parse
from core.reading.column_formats import ColumnFormats
from core.reading.errors import Refused, Unreadable
from core.reading.text import plain_text

# Takes a value that is not blank, and the file's column, by which dates and numbers are learned.
Converter = Callable[[Any, Hashable], Any]


def converter_for(field: Any, spellings: ColumnFormats) -> Converter:
    convert = _by_type(field, spellings)
    if not field.validators:
        return convert

    def validated(value: Any, column: Hashable) -> Any:
        result = convert(value, column)
        try:
            field.run_validators(result)
        except ValidationError as error:
            out_of_range = error.error_list[0].code in (
                "min_value",
                "max_value",
                "max_whole_digits",
                "max_digits",
            )
            raise Unreadable(
                "is out of range" if out_of_range else f"is not allowed here ({error.messages[0].rstrip('.')})"
            ) from None
        return result

    return validated


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return ", ".join(filter(None, (parse.clean_text(as_text(item)) for item in value if item is not None)))
    if isinstance(value, list | dict):
        raise Unreadable("is a structure where a plain value belongs")
    if isinstance(value, bool):
        return str(value).lower()
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def storable(value: Any) -> Any:
    """A JSON value that PostgreSQL will take."""
    if isinstance(value, str):
        return value.replace("\0", "").encode(errors="replace").decode()
    if isinstance(value, dict):
        return {storable(str(key)): storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int | float | Decimal) and -(2**63) < value < 2**63:
        return value if isinstance(value, int) else float(value)
    return str(value)


def check_size(value: str) -> None:
    if len(value) > settings.MAX_VALUE_BYTES:
        raise Refused(f"A value is longer than the limit of {settings.MAX_VALUE_BYTES:,} bytes.")


def _by_type(field: Any, spellings: ColumnFormats) -> Converter:
    if field.choices and isinstance(field, models.CharField):
        return _choice(field)
    if isinstance(field, ArrayField):
        return _list_of(converter_for(field.base_field, spellings))
    if isinstance(field, models.JSONField):
        return lambda value, column: storable(value)
    if isinstance(field, models.DateTimeField):
        return _unless(datetime, spellings.datetime)
    if isinstance(field, models.DateField):
        return _unless(date, spellings.date)
    if isinstance(field, models.TimeField):
        return _unless(time, lambda value, column: parse.parse_time(value).time)
    if isinstance(field, models.BooleanField):
        return _unless(bool, lambda value, column: parse.parse_bool(value))
    if isinstance(field, models.IntegerField | models.FloatField | models.DecimalField):
        return _number(field, spellings)
    for kind, parser in (
        (WebAddressField, parse.parse_url),
        (UriField, parse.parse_uri),
        (EmailAddressField, parse.parse_email),
    ):
        if isinstance(field, kind):
            return lambda value, column, parser=parser: parser(as_text(value))  # type: ignore[misc]
    return lambda value, column: as_text(value)


def _unless(kind: type, convert: Converter) -> Converter:
    return lambda value, column: value if isinstance(value, kind) else convert(as_text(value), column)


def _list_of(convert: Converter) -> Converter:
    def convert_all(value: Any, column: Hashable) -> list[Any]:
        items = value if isinstance(value, list | tuple) else parse.split_list(as_text(value))
        cleaned = (parse.clean_text(item) if isinstance(item, str) else item for item in items)
        return [convert(item, column) for item in cleaned if item is not None and item != ""]

    return convert_all


def _number(field: Any, spellings: ColumnFormats) -> Converter:
    def convert(value: Any, column: Hashable) -> int | float | Decimal:
        is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
        number = Decimal(str(value)) if is_number else spellings.number(as_text(value), column)
        if not number.is_finite() or number.adjusted() > 18:
            raise Unreadable("is out of range")
        if isinstance(field, models.FloatField):
            return float(number) + 0.0
        if isinstance(field, models.DecimalField):
            try:
                return number.quantize(Decimal(1).scaleb(-field.decimal_places))
            except InvalidOperation:
                raise Unreadable("is out of range") from None
        if number != number.to_integral_value():
            raise Unreadable("is not a whole number")
        return int(number)

    return convert


def _choice(field: Any) -> Converter:
    def plain(word: Any) -> str:
        return re.sub(r"[\s_-]+", " ", plain_text(str(word)) or str(word)).strip(" .").lower()

    known = {
        plain(word): str(choice) for word, choice in getattr(field.model, "synonyms", {}).get(field.name, {}).items()
    }
    known |= {plain(label): choice for choice, label in field.flatchoices}
    known |= {plain(choice): choice for choice, _ in field.flatchoices}
    known |= {choice: choice for choice, _ in field.flatchoices}
    allowed = ", ".join(choice for choice, _ in field.flatchoices)

    def convert(value: Any, column: Hashable) -> str:
        text = as_text(value)
        if (choice := known.get(text) or known.get(plain(text))) is None:
            raise Unreadable(f"is not one of {allowed}")
        return choice

    return convert
