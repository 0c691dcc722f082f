from django.conf import settings
from django.db import models
from django.urls import reverse


class DuplicatePair(models.Model):
    """Two records of one table that may be the same. The lesser id is first, so a pair is stored once."""

    class State(models.TextChoices):
        OPEN = "open", "To decide"
        DIFFERENT = "different", "Not the same"

    table = models.CharField(db_column="table_name")
    first_id = models.UUIDField()
    second_id = models.UUIDField(db_index=True)
    score = models.FloatField(default=0)
    # Sentences for staff. They quote no value, so they cannot give away what is withheld.
    reasons = models.JSONField(default=list)
    state = models.CharField(choices=State.choices, default=State.OPEN)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        verbose_name = "likely duplicate"
        # Who may see and settle a pair follows from the permissions on its records.
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["first_id", "second_id", "table"], name="core_duplicatepair_once"),
            models.CheckConstraint(
                condition=models.Q(first_id__lt=models.F("second_id")), name="core_duplicatepair_order"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.table} {self.first_id} and {self.second_id}"

    def get_absolute_url(self) -> str:
        return reverse("admin:core_duplicatepair_compare", args=[self.table, self.first_id, self.second_id])


class DuplicateSearch(models.Model):
    """When a table was last searched for duplicates."""

    table = models.CharField(primary_key=True, db_column="table_name")
    # The newest change set that the search saw.
    seen_change_set = models.BigIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    is_requested = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.table


class Merge(models.Model):
    """One record merged into another. Its change set holds all that moved."""

    table = models.CharField(db_column="table_name")
    survivor_id = models.UUIDField(db_index=True)
    merged_id = models.UUIDField(db_index=True)
    survivor_name = models.CharField()
    merged_name = models.CharField()
    change_set = models.OneToOneField("core.ChangeSet", on_delete=models.CASCADE, related_name="merge")
    # A public address redirects only if both records were public: otherwise it would tell of a withheld one.
    was_public = models.BooleanField()
    # The merged record's source, and whether its last complete file still had the record.
    source = models.ForeignKey("core.Source", null=True, on_delete=models.SET_NULL, related_name="+")
    is_in_source = models.BooleanField(default=True)
    # What history does not hold and an undo needs.
    notes = models.JSONField(default=dict)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.merged_name} into {self.survivor_name}"


class CarriedLink(models.Model):
    """A row links to a survivor only because it was a merged record's, as its source still says it is."""

    table = models.CharField(db_column="table_name")
    record_id = models.UUIDField()
    column = models.CharField(db_column="column_name")
    origin_id = models.UUIDField(db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["record_id", "table", "column"], name="core_carriedlink_once")]

    def __str__(self) -> str:
        return f"{self.table} {self.record_id} of {self.origin_id}"
