from collections.abc import Collection
from typing import Any, Self

import orjson
from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from core.records import Tracked
from core.site_settings.models import site_settings
from core.translations.fields import MADE_FROM, keys_of
from core.translations.showing import (
    Translated,
    has_machine_draft,
    may_be_translated,
    original_of,
    shown_language,
    translate,
)


class Revision(models.Model):
    """One change of the published view, dated just before it was committed."""

    at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Revision {self.pk}"


class PublisherState(models.Model):
    name = models.CharField(primary_key=True)
    # Of the code that wrote its documents.
    version = models.PositiveIntegerField(default=0)
    revision = models.ForeignKey(Revision, null=True, on_delete=models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.name


class PublishedQuerySet(models.QuerySet["Published"]):
    def of(self, *kinds: str) -> "PublishedQuerySet":
        return self.filter(kind__in=kinds)

    def offered(self) -> "PublishedQuerySet":
        """What lists and searches show: not closed, not ended."""
        return self.filter(is_listed=True).exclude(ends_at__lt=timezone.now())

    def with_facet(self, name: str, *values: Any) -> "PublishedQuerySet":
        """Those with any of these values."""
        return self.filter(facets__overlap=[f"{name}:{value}" for value in values])

    def changed_since(self, moment: Any) -> "PublishedQuerySet":
        """Goes by when a change became visible, so that a long import cannot slip behind a reader's clock."""
        first = Revision.objects.filter(at__gte=moment).order_by("id").values("id")[:1]
        return self.filter(revision__gte=models.Subquery(first))

    def by_name(self) -> "PublishedQuerySet":
        return self.order_by("sort_name", "record_id")


class Published(models.Model):
    """What the public may know of one record. Pages, search, APIs and downloads read nothing else."""

    kind = models.CharField()
    record_id = models.UUIDField()
    # The record whose document holds this one, for an entry that has no page of its own.
    parent_id = models.UUIDField(null=True)
    name = models.CharField()
    sort_name = models.CharField(db_collation="C")
    # JSON text, ready to send.
    document = models.TextField()
    # What lists and filters need beside the document.
    details = models.JSONField()
    # Each is `name:value`.
    facets = ArrayField(models.TextField())
    words = SearchVectorField()
    is_listed = models.BooleanField()
    ends_at = models.DateTimeField(null=True)
    modified = models.DateTimeField()
    revision = models.BigIntegerField()
    document_digest = models.UUIDField()
    index_digest = models.UUIDField()

    objects = PublishedQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "record_id"], name="core_published_record")]
        indexes = [
            models.Index(fields=["kind", "sort_name", "record_id"], name="core_published_by_name"),
            # Counts what is offered without reading the rows.
            models.Index(
                fields=["kind", "record_id", "ends_at"],
                condition=models.Q(is_listed=True),
                name="core_published_offered",
            ),
            models.Index(fields=["kind", "revision"], name="core_published_revision"),
            models.Index(fields=["revision", "record_id", "kind"], name="core_published_in_order"),
            models.Index(
                fields=["parent_id"],
                condition=models.Q(parent_id__isnull=False),
                name="core_published_parent",
            ),
            GinIndex(fields=["facets"], name="core_published_facets"),
            GinIndex(fields=["words"], name="core_published_words"),
            # The words of the name and the categories, by which a large site finds its likeliest matches.
            GinIndex(
                models.Func("words", template="ts_filter(%(expressions)s, '{a}')"),
                models.Func("words", template="ts_filter(%(expressions)s, '{b}')"),
                name="core_published_heading",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def from_db(cls, *args: Any, **kwargs: Any) -> Self:
        entry = super().from_db(*args, **kwargs)
        if shown_language() and {"name", "details"} <= vars(entry).keys():
            entry.name = shown_name(entry.name, entry.details)
        return entry

    @cached_property
    def data(self) -> dict[str, Any]:
        """With the translations that it has in the language of the request."""
        return shown_document(self.document)

    def show_original(self) -> None:
        """For a form that proposes changes to the listing's own text."""
        self.name, self.data = original_of(self.name), orjson.loads(self.document)

    @property
    def has_machine_draft(self) -> bool:
        return may_be_translated(self.document) and has_machine_draft(self.data)


def shown_document(text: str) -> dict[str, Any]:
    document = orjson.loads(text)
    return translate(document) if may_be_translated(text) else document


def shown_name(name: str, details: dict[str, Any]) -> str:
    if not (text := details.get("names", {}).get(shown_language())):
        return name
    translated = Translated(text)
    translated.original = name
    return translated


class PublishedPlace(models.Model):
    """Where, when and for whom a published record is offered. A hotline has no point."""

    published = models.ForeignKey(Published, on_delete=models.DO_NOTHING, db_constraint=False, related_name="places")
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    # The centre of a postcode or town, and not the door.
    is_approximate = models.BooleanField()
    # It says only which town, as for a post office box, so no distance is given.
    is_vague = models.BooleanField(db_default=False)
    # The keys of its PlaceRules.
    timetable = models.BigIntegerField(null=True)
    area = models.BigIntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["latitude", "longitude"], name="core_publishedplace_point"),
            models.Index(fields=["area"], condition=models.Q(area__isnull=False), name="core_publishedplace_area"),
        ]

    def __str__(self) -> str:
        return f"{self.latitude}, {self.longitude}"


class PlaceRule(models.Model):
    """A timetable or a service area. Many places share one, so a search works each out once and filters by its key."""

    # A digest of the definition, which therefore never changes.
    key = models.BigIntegerField(primary_key=True)
    kind = models.CharField()
    # JSON text.
    definition = models.TextField()

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


class Removal(models.Model):
    """An entry that has left the view, for those who hold a copy. It goes if the entry returns."""

    kind = models.CharField()
    record_id = models.UUIDField()
    revision = models.BigIntegerField()
    merged_into = models.UUIDField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["record_id", "kind"], name="core_removal_record")]
        indexes = [models.Index(fields=["revision", "record_id", "kind"], name="core_removal_in_order")]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id}"


class ExtensionField(Tracked):
    """A column or key that no standard knows. Its values are in each record's `extra`."""

    applies_to = models.CharField("kind of record", editable=False)
    name = models.CharField(editable=False)
    is_public = models.BooleanField(
        "public", default=False, help_text="Include it in downloads and the API. Otherwise only staff see it."
    )

    class Meta:
        ordering = ["applies_to", "name"]
        constraints = [models.UniqueConstraint(fields=["applies_to", "name"], name="core_extensionfield_name")]

    def __str__(self) -> str:
        return f"{self.name} ({self.applies_to})"

    @classmethod
    def register(cls, table: str, names: Collection[str]) -> None:
        """A name that is new to the site starts as staff-only, unless it is a translation's."""
        keys = keys_of(table)
        # A translation can gain this note at any time, and some exports take their columns from here.
        names = {*names, *(name + MADE_FROM for name in names if name in keys and not keys[name].note)}
        new = [cls(applies_to=table, name=name, is_public=is_translation(table, name)) for name in sorted(names)]
        ExtensionField.objects.bulk_create(new, ignore_conflicts=True)

    @classmethod
    def public_names(cls) -> dict[str, set[str]]:
        names: dict[str, set[str]] = {}
        for table, name in cls.objects.filter(is_public=True).values_list("applies_to", "name"):
            names.setdefault(table, set()).add(name)
        return names


def is_translation(table: str, name: str) -> bool:
    key = keys_of(table).get(name)
    return key is not None and key.note != MADE_FROM and key.language != site_settings().listings_language


class Word(models.Model):
    """A word of the published view. The row goes with the last entry that has it."""

    pk = models.CompositePrimaryKey("word", "kind")
    word = models.CharField(db_collation="C")
    kind = models.CharField()
    stem = models.CharField(db_collation="C")
    entries = models.IntegerField()

    class Meta:
        indexes = [models.Index(fields=["stem"], name="core_word_stem")]

    def __str__(self) -> str:
        return self.word


class IndexSize(models.Model):
    """How many entries of a kind have words, and the sum of their numbers of different words."""

    kind = models.CharField(primary_key=True)
    entries = models.BigIntegerField()
    words = models.BigIntegerField()

    def __str__(self) -> str:
        return self.kind
