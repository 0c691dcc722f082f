from django.db import models

from core.fields import line, text
from core.records import Record


class Metadata(Record):
    """A change that a source says was made to one of its records."""

    resource_id = models.UUIDField(null=True, blank=True, db_index=True)
    resource_type = line("kind of record")
    last_action_date = models.DateField("date", null=True, blank=True)
    last_action_type = line("action")
    field_name = line("field")
    previous_value = text("before")
    replacement_value = text("after")
    updated_by = line("by")

    loose_owner = ("resource_id", "resource_type")
    outlives_owner = True
    also_exported_from = "directory_changenote"

    class Meta:
        verbose_name = "source's change note"

    def __str__(self) -> str:
        return f"{self.last_action_type} {self.field_name}"


class MetaTableDescription(Record):
    name = line("name")
    language = line("language")
    character_set = line("character set")

    class Meta:
        verbose_name = "table description"

    def __str__(self) -> str:
        return self.name


class ChangeNote(models.Model):
    """A public change made on this site, with the fields of `metadata`. Publishing writes these."""

    staff_title = "Notes of changes"

    number = models.BigAutoField(primary_key=True)
    id = models.UUIDField(unique=True)
    resource_id = models.UUIDField(db_index=True)
    resource_type = models.CharField()
    last_action_date = models.DateField()
    last_action_type = models.CharField()
    field_name = models.CharField()
    previous_value = models.TextField()
    replacement_value = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.last_action_type} {self.field_name}"
