import pytest

from core.reading.errors import Refused
from core.reading.json_stream import read_json


@pytest.mark.parametrize("beside", ["", "[], " * 9, '"[][][]", '])
def test_empty_lists_neither_add_to_the_depth_nor_hide_it(beside, bundle_of, settings):
    member = bundle_of(f'[{{"a": [{beside}[[]]]}}]'.encode(), "a.json").members[0]
    settings.MAX_NESTING = 5
    assert next(iter(read_json(member)))["a"][-1] == [[]]
    settings.MAX_NESTING = 4
    with pytest.raises(Refused, match="4 levels"):
        list(read_json(member))
