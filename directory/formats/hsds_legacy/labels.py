"""Categories, and the several tables that HSDS 3 folded into attributes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain
from sys import intern

from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.values import clean_text, split_list
from core.schema import table_named
from directory.formats.hsds_legacy.files import FILES
from directory.formats.hsds_legacy.links import Links
from directory.formats.hsds_legacy.sheets import Sheet
from directory.formats.hsds_legacy.terms import Terms

ELIGIBILITY = "eligibility"


class Labels:
    def __init__(self, sheets: dict[str, Sheet], links: Links, report: Report) -> None:
        self._links, self._report = links, report
        self._terms = Terms(report)
        # Hashes of each service and term that have a row to join them.
        self._filed: set[int] = set()
        self._in_cells: list[tuple[str, str]] = []
        self._service_of_rule: dict[str, str] = {}
        self._payments: dict[str, list[str]] | None = None
        if rules := sheets.get(ELIGIBILITY):
            self._service_of_rule = {key: service for key, service in rules.scan("id", "link_id") if key}
        if payments := sheets.get("payment_accepted"):
            self._payments = defaultdict(list)
            for service, payment in payments.scan("link_id", "value"):
                self._payments[service].append(payment)

    def rows(self, sheet: Sheet, rows: Iterable[Row]) -> Iterator[Row]:
        match sheet.layout.table:
            case "taxonomy":
                yield from map(self._terms.add_list, rows)
            case "taxonomy_term":
                yield from self._terms.rows(sheet, rows)
            case "metadata":
                yield from map(self._with_resource_type, rows)
            case _:
                yield from (self._attribute(sheet, row) for row in rows if not self._is_folded(sheet, row))

    def of_service(self, sheet: Sheet, row: Row) -> None:
        self._in_cells += [(row.key, intern(term)) for term in split_list(sheet.take(row, "taxonomy_ids"))]
        if self._payments is not None:
            ways = [clean_text(row.values.get("method_of_payment")), *self._payments.get(row.key, ())]
            row.values["method_of_payment"] = ", ".join(dict.fromkeys(filter(None, ways)))

    def told_elsewhere(self) -> Iterator[Row]:
        """Categories that only a cell of the service or of the term tells of."""
        for service, term in chain(self._in_cells, self._links.pairs("service", "taxonomy_term")):
            if (pair := hash((service, term))) not in self._filed:
                self._filed.add(pair)
                values = {"link_id": service, "link_entity": "service", "taxonomy_term_id": term}
                yield self._typed(Row("attribute", "", values, headers={"taxonomy_term_id": "taxonomy_ids"}))

    def _is_folded(self, sheet: Sheet, row: Row) -> bool:
        if sheet.name != "payment_accepted" or any((row.extra or {}).values()):
            return False
        if is_folded := row.values.get("link_id") in self._links.keys.get("service", ()):
            self._report.note("The row was added to its service's ways to pay.", file=row.file, row=row.number)
        return is_folded

    def _attribute(self, sheet: Sheet, row: Row) -> Row:
        values = row.values
        values.setdefault("link_entity", "service")
        if sheet.name == "other_attribute":
            # In HSDS 2, `link_type` names the table.
            kind = clean_text(values.pop("link_type", "")).lower()
            if kind == ELIGIBILITY:
                key = clean_text(values.get("link_id"))
                values |= {"link_id": self._service_of_rule.get(key, key), "link_type": ELIGIBILITY}
            elif kind != "service_type":
                file = FILES.get(kind)
                values["link_entity"] = file.table if file else table_named(kind) or kind
        elif sheet.name in (ELIGIBILITY, "payment_accepted"):
            values["link_type"] = sheet.name.removesuffix("_accepted")
        if values["link_entity"] == "service":
            self._filed.add(hash((values.get("link_id", ""), values.get("taxonomy_term_id", ""))))
        return self._typed(row)

    def _typed(self, row: Row) -> Row:
        term = row.values.get("taxonomy_term_id")
        if term in self._terms.of_people and not row.values.get("link_type"):
            row.values["link_type"] = ELIGIBILITY
        known = self._links.keys.get("taxonomy_term")
        if term and known is not None and term not in known:
            # The link will be dropped, which would leave the attribute saying nothing.
            row.extra = (row.extra or {}) | {"taxonomy_term_id_as_given": term}
        return row

    def _with_resource_type(self, row: Row) -> Row:
        """Before 2.0 a note did not say which table its record is in."""
        if not clean_text(row.values.get("resource_type")):
            key = clean_text(row.values.get("resource_id"))
            holders = [table for table, keys in self._links.keys.items() if key in keys]
            if len(holders) == 1:
                row.values["resource_type"] = holders[0]
        return row
