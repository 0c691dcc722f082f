from core.curation.duplicates.rules import duplicate_rules


def test_merges_and_imports_agree_on_the_switches_that_withhold():
    """The loader is in a layer below the merge rules, so it reads the switches from the model."""
    for rules in duplicate_rules().values():
        careful = rules.table.model.when_unreadable
        assert set(rules.switches) == {column for column, value in careful.items() if value is True}
    assert duplicate_rules()["location"].switches == ["confidential"]
