import pytest

from core.sql import fetch_value, text_array


@pytest.mark.django_db
@pytest.mark.parametrize("texts", [[], ["", "NULL", 'a "b", {c}', "back\\slash\\", " tab\tand\nline ", "é"]])
def test_a_text_array_holds_any_text(texts):
    assert fetch_value("SELECT %s::text[]", [text_array(texts)]) == texts
