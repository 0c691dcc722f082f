"""Parsers for one value. Each takes text or a JSON scalar, and returns it or raises `Unreadable`."""
# ruff: noqa: F401

from core.reading.clock import ClockTime, parse_time
from core.reading.links import parse_email, parse_uri, parse_url
from core.reading.phones import FoundPhone, Phone, find_phones, parse_phone, split_phones, tel_link
from core.reading.repairs import is_mangled_id, repair_postcode, repair_text
from core.reading.text import clean_text, parse_bool, split_list
