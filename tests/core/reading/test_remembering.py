from core.reading.disk_dict import DiskDict
from core.reading.fingerprints import Fingerprints


def test_shelf_keeps_the_order_of_keys_and_values_while_it_is_read_and_written():
    shelf = DiskDict()
    assert (shelf.get("b"), shelf.last("b")) == ([], None)
    shelf.add("b", {"n": 1})
    shelf.add("a", "x" * 20_000)
    shelf.get("b")[0]["n"] = "changed in a copy"
    shelf.add("b", {"n": 2})
    assert shelf.last("b") == {"n": 2}
    assert list(shelf.items()) == [("b", [{"n": 1}, {"n": 2}]), ("a", ["x" * 20_000])]


def test_shelf_tells_apart_keys_with_one_hash():
    assert hash(-1) == hash(-2)
    shelf = DiskDict()
    for key, value in ((-1, "a"), (-2, "b"), (-1, "c")):
        shelf.add(key, value)
    assert (shelf.get(-1), shelf.last(-2)) == (["a", "c"], "b")
    assert list(shelf.items()) == [(-1, ["a", "c"]), (-2, ["b"])]


def test_fingerprints_know_their_members():
    evens = Fingerprints(map(str, range(0, 200, 2)))
    assert [number for number in range(200) if str(number) in evens] == list(range(0, 200, 2))
    assert evens
    assert not Fingerprints()
    assert "" not in Fingerprints()
