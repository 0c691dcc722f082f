"""The one place that decides which of the directory's rows and fields are withheld."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from core.identity import as_uuid
from core.publishing.models import ExtensionField
from core.publishing.publishers import fields_of
from core.records import ERASED, WITHHELD
from core.schema import Table, tables
from core.sql import fetch_set, id_array
from directory.publishing.categories import hidden_categories
from directory.publishing.nesting import LISTS
from directory.publishing.notes import EMPTY, may_quote
from directory.publishing.streets import AnyStreet

Values = dict[str, Any]

# All that a confidential place does not show. An address keeps its town, state and country.
CONFIDENTIAL_FIELDS = {
    "location": {
        "latitude",
        "longitude",
        "transportation",
        "url",
        "external_identifier",
        "external_identifier_type",
    },
    "address": {"attention", "address_1", "address_2", "postal_code"},
}
# Hours that name a service and a place hold for that pair. Shown under one alone, they would be wrong.
NEED_EVERY_OWNER = {"schedule", "holiday_closure"}
# Parts that are of no use once this field is erased.
NOTHING_WITHOUT = {"phone": "number", "url": "url"}


class Gate:
    """Lets public rows through, without their withheld fields. Make a new one after any write."""

    def admit(self, table: Table, row: Values) -> Values | None:
        if self.is_hidden(table, row):
            return None
        for column, link in table.links.items():
            if row[column] and row[column] in self.hidden.get(link.target, ()):
                row[column] = None
        for column in self._withheld[table.name]:
            row[column] = None
        if redacted := self.redacted_fields(table.name, row):
            row.update(dict.fromkeys(redacted), extra={})
        elif row["extra"]:
            public = self._public_extensions.get(table.name, ())
            row["extra"] = {name: value for name, value in row["extra"].items() if name in public}
        if table.name == "metadata":
            self._redact_note(row)
        return row

    def is_hidden(self, table: Table, row: Values) -> bool:
        if row["id"] in self.hidden.get(table.name, ()):
            return True
        if table.name in NOTHING_WITHOUT and row.get(NOTHING_WITHOUT[table.name]) == ERASED:
            return True
        if table.name in ("taxonomy", "taxonomy_term"):
            return row["id"] in self.hidden_categories[table.name]
        return table.name in NEED_EVERY_OWNER and any(
            row[link.column] in self.hidden[link.target] for link in table.owners
        )

    def redacted_fields(self, table: str, row: Values) -> set[str]:
        if table == "location" and row["confidential"]:
            return CONFIDENTIAL_FIELDS[table]
        if table == "address" and row["id"] in self._confidential:
            return CONFIDENTIAL_FIELDS[table]
        return set()

    @cached_property
    def hidden(self) -> dict[str, set[str]]:
        """By table, the withheld rows that other rows can link to."""
        hidden: dict[str, set[str]] = {}

        def hide(table: str, condition: str) -> None:
            lists = defaultdict(lambda: "{}", {name: id_array(ids) for name, ids in hidden.items()})
            hidden[table] = fetch_set(f"SELECT id::text FROM {tables()[table].sql} t WHERE {condition}", lists)

        def under(*owners: str) -> str:
            return " OR ".join(f"{owner}_id = ANY(%({owner})s::uuid[])" for owner in owners)

        def only_under(*owners: str) -> str:
            each = " AND ".join(f"({owner}_id IS NULL OR {under(owner)})" for owner in owners)
            return f"(({under(*owners)}) AND {each})"

        hide("organization", "publication <> 'published'")
        hide("program", under("organization"))
        hide("service", f"publication <> 'published' OR {under('organization')}")
        # A hidden organization's place stays public while others' services are offered there.
        hide(
            "location",
            f"""publication <> 'published' OR ({under("organization")} AND NOT EXISTS (
                SELECT FROM directory_serviceatlocation WHERE location_id = t.id AND NOT {under("service")}))""",
        )
        hide("service_at_location", under("service", "location"))
        owners = ("organization", "service", "service_at_location", "location")
        hide("contact", f"private OR {only_under(*owners)}")
        hide(
            "phone",
            f"""contact_id = ANY(ARRAY(SELECT id FROM directory_contact WHERE private))
                OR {only_under(*owners, "contact")}""",
        )
        return hidden

    @cached_property
    def hidden_categories(self) -> dict[str, set[str]]:
        """Apart from `hidden`, since no public row links to one."""
        return hidden_categories(self.hidden, self.is_hidden)

    def withhold_old_values(self, table: Table, document: Values, notes: list[Values]) -> None:
        """What was taken out of a record must not stay in the notes of its changes."""
        for note in notes:
            for column in ("previous_value", "replacement_value"):
                if note[column] and not may_quote(table, document, note["field_name"], note[column]):
                    note[column] = WITHHELD

    @cached_property
    def _withheld(self) -> dict[str, list[str]]:
        return {name: fields_of(name).withheld(table) for name, table in tables().items()}

    @cached_property
    def _confidential(self) -> set[str]:
        """The ids of confidential locations and of their addresses."""
        return fetch_set(
            """SELECT unnest(ARRAY[l.id, a.id])::text FROM directory_location l
               LEFT JOIN directory_address a ON a.location_id = l.id WHERE l.confidential"""
        ) - {None}

    @cached_property
    def _near_confidential(self) -> set[str]:
        """Those too whose earlier wording may have told the way there: its organizations, and all that they run."""
        return self._confidential and self._confidential | fetch_set(
            """WITH near AS (
                   SELECT unnest(ARRAY[l.organization_id, s.organization_id]) AS id FROM directory_location l
                   LEFT JOIN directory_serviceatlocation at ON at.location_id = l.id
                   LEFT JOIN directory_service s ON s.id = at.service_id WHERE l.confidential)
               SELECT id::text FROM near
               UNION SELECT id::text FROM directory_service WHERE organization_id IN (SELECT id FROM near)
               UNION SELECT at.id::text FROM directory_serviceatlocation at
                     JOIN directory_location l ON l.id = at.location_id WHERE l.confidential"""
        ) - {None}

    @cached_property
    def _streets(self) -> AnyStreet:
        return AnyStreet()

    @cached_property
    def _public_extensions(self) -> dict[str, set[str]]:
        return ExtensionField.public_names()

    def _redact_note(self, note: Values) -> None:
        """A note of a change names a member of staff, and may quote what is withheld."""
        table = tables().get(note["resource_type"])
        field = note["field_name"]
        is_public = (
            table is not None
            and note["resource_id"] not in self._near_confidential
            and table.columns.get(field) not in self._withheld[table.name]
            and (field in table.columns or field in self._public_extensions.get(table.name, ()))
        )
        note["updated_by"] = note["updated_by"] and WITHHELD
        # A note of a part that came or went holds only its id.
        names_a_part = table is not None and field in (*LISTS.get(table.name, ()), "attributes")
        for column in ("previous_value", "replacement_value"):
            if (value := note[column]) and not (names_a_part and (value == EMPTY or as_uuid(value))):
                # Staff who take a street out of a text must not leave it behind in the note of their change.
                note[column] = value if is_public and not self._streets.is_in(value) else WITHHELD


class OpenGate(Gate):
    """For staff's own exports, which have everything."""

    def admit(self, table: Table, row: Values) -> Values | None:
        return row

    def withhold_old_values(self, table: Table, document: Values, notes: list[Values]) -> None:
        pass
