"""Rows of a listing's parts, edited on the listing's own page and under its permissions.

The admin's inlines would query once for every nested row, match rows by position, and delete a part that
another record shares. Here a row is known by its id, and each kind of part is one query.
"""

from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.db.models import QuerySet
from django.utils.functional import cached_property

from core.admin.extensions import register_extensions
from core.admin.form_fields import RecordForm
from core.curation.roles.scope import name_for
from core.records import Record

if TYPE_CHECKING:
    from core.admin.part_sets import FormContext, PartSet


class Part(RecordForm):
    """One row. A subclass declares a kind of part; its `Meta.fields` not in `main` are folded away."""

    slug: ClassVar[str]
    title: ClassVar[str]
    add_label: ClassVar[str]
    hint: ClassVar[str] = ""
    main: ClassVar[tuple[str, ...]]
    # Parts of this part, in view and folded away.
    nested: ClassVar[tuple[type["Part"], ...]] = ()
    nested_folded: ClassVar[tuple[type["Part"], ...]] = ()
    # Whether a new listing starts with an empty row.
    starts_open: ClassVar[bool] = False
    ordering: ClassVar[tuple[str, ...]] = ("position",)

    remove = forms.BooleanField(required=False)

    def __init__(self, *args: Any, page: "FormContext", parent: Record, key: str, **kwargs: Any) -> None:
        super().__init__(*args, public_names=page.public_names, use_required_attribute=False, **kwargs)
        self.page, self.parent, self.key = page, parent, key
        self._stored = self._values()
        if not self.instance.extra:
            del self.fields["extra"]
        self.sets = page.sets_inside(self)

    @classmethod
    def rows_of(cls, parents: list[Record], page: "FormContext") -> QuerySet[Any]:
        model = cls._meta.model
        shared = model.owners if len(model.owners) > 1 else ()
        rows = model._default_manager.filter(**{f"{parents[0].table}__in": parents})
        return rows.select_related(*shared) if shared else rows

    @classmethod
    def parent_id(cls, row: Any, table: str) -> Any:
        return getattr(row, f"{table}_id")

    def attach(self) -> None:
        """Link the row to its owners, which are saved by now."""
        if self.is_new:
            setattr(self.instance, self.parent.table, self.parent)

    def own_links(self) -> set[str]:
        """The links by which the row is on this page."""
        return {self.parent.table}

    def other_owners(self) -> list[Record]:
        names = [name for name in self.instance.owners if name not in self.own_links()]
        return [owner for name in names if (owner := getattr(self.instance, name))]

    def name_of(self, record: Record) -> str:
        return name_for(self.page.request.user, record)

    def note(self) -> str:
        names = " and ".join(f"the {owner._meta.verbose_name} “{self.name_of(owner)}”" for owner in self.other_owners())
        return names and f"Shared with {names}. A change shows there too; removing it here leaves it there."

    def store(self) -> None:
        self.attach()
        if self.is_new:
            self.instance.save()
        else:
            values = self._values()
            self.instance.save(update_fields=[name for name in values if values[name] != self._stored[name]])
        if "extra" in self.changed_data:
            register_extensions(self.instance)

    def discard(self) -> None:
        # An earlier removal may have taken one of its owners, or the row itself.
        row = type(self.instance)._default_manager.filter(pk=self.instance.pk)
        others = [name for name in self.instance.owners if name not in self.own_links()]
        if others and any(row.values_list(*others).first() or ()):
            row.update(**dict.fromkeys(self.own_links()))
        else:
            row.delete()

    def _values(self) -> dict[str, Any]:
        return {field.attname: getattr(self.instance, field.attname) for field in self.instance._meta.concrete_fields}

    @property
    def is_removed(self) -> bool:
        return self.is_bound and bool(self["remove"].data)

    @cached_property
    def is_edited(self) -> bool:
        """Whether it or a row inside it has something to save."""
        if not self.is_bound or self.is_removed:
            return False
        return self.has_changed() or (self.is_new and any(row.is_edited for each in self.sets for row in each.rows))

    def has_changed(self) -> bool:
        return not self.is_removed and super().has_changed()

    def full_clean(self) -> None:
        # Django then checks nothing of a row that has not changed.
        self.empty_permitted = not self.is_edited
        super().full_clean()

    def main_fields(self) -> list[forms.BoundField]:
        return self.bound_fields(self.main)

    def folded_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in (*self.main, "remove")]

    main_boxes, folded_boxes = main_fields, folded_fields  # Their released names.

    def shown_sets(self) -> list["PartSet"]:
        return self.sets[: len(self.nested)]

    def folded_sets(self) -> list["PartSet"]:
        return self.sets[len(self.nested) :]

    def folded_labels(self) -> list[str]:
        """What the fold holds, so that nothing filled in goes unseen."""
        filled = [str(field.label) for field in self.folded_fields() if field.value() not in (None, "")]
        return filled + [each.part.title for each in self.folded_sets() if each.rows]

    def fold_has_errors(self) -> bool:
        return any(field.errors for field in self.folded_fields()) or not all(
            each.is_valid() for each in self.folded_sets()
        )
