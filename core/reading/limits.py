"""The limits on input, and what is said when one is passed."""

from django.conf import settings

from core.reading.errors import Refused

# A row or record is held in memory whole, so it may be only this many times as long as a value.
_VALUES_IN_A_RECORD = 16
# A table's row has nothing nested in it, and its parser takes four bytes a character.
_VALUES_IN_A_ROW = 3


def describe_size(size: int) -> str:
    for unit, scale in (("GB", 2**30), ("MB", 2**20), ("KB", 2**10)):
        if size >= scale:
            return f"{size / scale:.4g} {unit}"
    return f"{size} bytes"


def longest_record() -> int:
    return int(settings.MAX_VALUE_BYTES * _VALUES_IN_A_RECORD)


def longest_row() -> int:
    return int(settings.MAX_VALUE_BYTES * _VALUES_IN_A_ROW)


def longest_safe_text() -> int:
    """Text of up to this many characters is within the value limit, whatever the characters are."""
    return int(settings.MAX_VALUE_BYTES // 4)


def check_file_size(size: int, name: str) -> None:
    if size > settings.MAX_FILE_BYTES:
        raise Refused(f"{name} is larger than the limit of {describe_size(settings.MAX_FILE_BYTES)} a file.")


def check_unpacked_size(size: int, name: str) -> None:
    if size > settings.MAX_UNPACKED_BYTES:
        raise Refused(f"{name} unpacks to more than the limit of {describe_size(settings.MAX_UNPACKED_BYTES)}.")


def check_member_count(count: int, name: str) -> None:
    if count > settings.MAX_ARCHIVE_MEMBERS:
        raise Refused(f"{name} holds more than the limit of {settings.MAX_ARCHIVE_MEMBERS:,} files.")


def check_columns(count: int, where: str) -> None:
    if count > settings.MAX_COLUMNS:
        raise Refused(f"{where} has more than the limit of {settings.MAX_COLUMNS:,} columns.")


def check_value(text: str, where: str) -> None:
    if len(text.encode("utf-8", "replace")) > settings.MAX_VALUE_BYTES:
        raise value_too_long(where)


def value_too_long(where: str) -> Refused:
    return Refused(f"{where} has a value longer than the limit of {describe_size(settings.MAX_VALUE_BYTES)}.")


def record_too_long(where: str, longest: int = 0) -> Refused:
    return Refused(
        f"{where} is too long: the limit is {describe_size(settings.MAX_VALUE_BYTES)} for a value "
        f"and {describe_size(longest or longest_record())} for a whole record."
    )


def nested_too_deeply(where: str) -> Refused:
    return Refused(f"{where} is nested more deeply than the limit of {settings.MAX_NESTING} levels.")
