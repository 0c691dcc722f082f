"""A listing's form as a whole: loads its parts with one query for each kind, checks them and saves them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest

from core.admin.form_fields import form_field_for
from core.admin.parts import Part
from core.identity import as_uuid
from core.publishing.models import ExtensionField
from core.records import Record

# Stands for a new row's key in the row that the page's script copies.
BLANK = "__key__"


class FormContext:
    """What all rows of one listing's form share."""

    def __init__(self, request: HttpRequest, listing: Record, data: Any) -> None:
        self.request, self.listing, self.data = request, listing, data
        self.public_names = ExtensionField.public_names()
        self.sets: dict[str, PartSet] = {}
        self._rows: dict[tuple[type[Part], Any], list[Record]] = defaultdict(list)
        self._forms: dict[type[Part], Any] = {}

    def add(self, part: type[Part]) -> None:
        if not self.listing._state.adding:
            self._load(part, [self.listing])
        self.sets[part.slug] = PartSet(part, self, self.listing)

    def _load(self, part: type[Part], parents: list[Record]) -> None:
        rows = list(part.rows_of(parents, self).order_by(*part.ordering, "pk"))
        for row in rows:
            parent_id = parents[0].pk if len(parents) == 1 else part.parent_id(row, parents[0].table)
            self._rows[part, parent_id].append(row)
        for inner in (*part.nested, *part.nested_folded) if rows else ():
            self._load(inner, rows)

    def sets_inside(self, row: Part) -> list["PartSet"]:
        return [PartSet(part, self, row.instance, row) for part in (*row.nested, *row.nested_folded)]

    def rows(self, part: type[Part], parent: Record) -> list[Record]:
        return self._rows[part, parent.pk]

    def form_class(self, part: type[Part]) -> type[Part]:
        if part not in self._forms:
            self._forms[part] = forms.modelform_factory(
                part._meta.model,
                form=part,
                fields=[*(part._meta.fields or ()), "extra"],
                formfield_callback=lambda field, **options: form_field_for(field, self.request, **options),
            )
        return self._forms[part]

    def save(self) -> None:
        rows = [row for each in self.sets.values() for row in each.walk()]
        for row in rows:
            if row.is_edited:
                row.store()
        # Last, so that no edit meets a row that has gone with its owner.
        for row in reversed(rows):
            if row.is_removed and not row.is_new:
                row.discard()


class PartSet:
    """The rows of one kind under one record. The form sends back the key of each row that it showed."""

    def __init__(self, part: type[Part], page: FormContext, parent: Record, outer: Part | None = None) -> None:
        self.part, self.page, self.parent = part, page, parent
        self.prefix = f"{outer.prefix}-{part.slug}" if outer else part.slug
        sent = dict.fromkeys(page.data.getlist(self.prefix) if page.data else ())
        stored = {str(row.pk): row for row in page.rows(part, parent)}
        new = [key for key in sent if re.fullmatch(r"new\d{1,15}", key)]
        lost = [self._row(key, is_sent=True) for key in sent if as_uuid(key) and key not in stored]
        if part.starts_open and not outer and not page.data and parent._state.adding:
            new = ["new0"]
        self.rows = [self._row(key, stored.get(key), is_sent=key in sent) for key in (*stored, *new)]
        # Someone else removed these. What was typed into one comes back as a new row.
        revived = [row for row in lost if _was_typed_into(row)]
        self.has_lost_rows = any(row.first_shown for row in revived)
        self.rows += revived

    @property
    def kind(self) -> str:
        return self.part.__name__

    @property
    def texts(self) -> dict[str, str]:
        """A template would call the class to reach these."""
        return {"title": self.part.title, "hint": self.part.hint, "add": self.part.add_label, "slug": self.part.slug}

    def _row(self, key: str, instance: Record | None = None, *, is_sent: bool = False) -> Part:
        return self.page.form_class(self.part)(
            self.page.data if is_sent else None,
            instance=instance,
            prefix=f"{self.prefix}-{key}",
            page=self.page,
            parent=self.parent,
            key=key,
        )

    def walk(self) -> Iterator[Part]:
        for row in self.rows:
            yield row
            for inner in () if row.is_removed else row.sets:
                yield from inner.walk()

    def is_valid(self) -> bool:
        return not self.has_lost_rows and all(
            row.is_removed or (not row.errors and all(inner.is_valid() for inner in row.sets)) for row in self.rows
        )


def _was_typed_into(row: Part) -> bool:
    return not row.is_removed and (
        row.differs_from_shown(row.key) or any(inner.is_edited for each in row.sets for inner in each.rows)
    )


def blank_rows(page: FormContext) -> dict[str, Part]:
    """One empty row of each kind on the page, for its script to copy."""
    found: dict[str, Part] = {}
    waiting = [each.part for each in page.sets.values()]
    while waiting:
        part = waiting.pop()
        if part.__name__ not in found:
            form_class = page.form_class(part)
            found[part.__name__] = form_class(prefix="__set__-" + BLANK, page=page, parent=page.listing, key=BLANK)
            waiting += [*part.nested, *part.nested_folded]
    return found
