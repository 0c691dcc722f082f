"""How an app says which of a table's fields are public."""

from core.schema import Table


class Fields:
    """Column names, with spaces between. `extra` is in neither list, as staff class each extension field."""

    def __init__(self, public: str = "", *, private: str = "") -> None:
        self.public = frozenset(public.split())
        # The gate never reads this. It lets a test tell a decision from an oversight.
        self.private = frozenset(private.split())

    def withheld(self, table: Table) -> list[str]:
        return [column for column in table.standard_names if column not in self.public]


# For a table that its app does not list.
NOTHING_PUBLIC = Fields()
