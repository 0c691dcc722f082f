import pytest

from core.reading.encodings import guess_code_page


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Банк еды", "cp1251"),
        ("Центр помощи", "cp1251"),
        ("社区中心", "gbk"),
        ("食物银行", "gbk"),
        ("무료 급식소", "cp949"),
        ("Café für Señoras", "cp1252"),
    ],
)
def test_one_name_is_enough_to_tell_the_code_page(text, page):
    assert guess_code_page(f"name,city\n{text},Ambler\n".encode(page)) == page
