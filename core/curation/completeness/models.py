from django.contrib.postgres.fields import ArrayField
from django.db import models


class Assessment(models.Model):
    """What is known of one listing, drafts included."""

    table = models.CharField(db_column="table_name")
    record_id = models.UUIDField()
    # From 0 to 100. None for a listing that is withdrawn or closed.
    score = models.SmallIntegerField(null=True)
    # Each is `name:value`, such as `gap:phone`.
    facts = ArrayField(models.TextField())

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["record_id", "table"], name="core_assessment_record")]

    def __str__(self) -> str:
        return f"{self.table} {self.record_id}"


class Tally(models.Model):
    """How many assessments have a fact. It changes in the same transaction as they do."""

    table = models.CharField(db_column="table_name")
    fact = models.TextField()
    count = models.IntegerField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["table", "fact"], name="core_tally_fact")]

    def __str__(self) -> str:
        return f"{self.count} {self.table} {self.fact}"
