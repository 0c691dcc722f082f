from django.conf import settings
from django.db import models


class Membership(models.Model):
    """A provider's account speaks for an organization.

    There is no foreign key, as the organization may be in any app, and may be deleted and restored.
    """

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="memberships")
    table = models.CharField(db_column="table_name")
    record_id = models.UUIDField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "table", "record_id"], name="core_membership_once")]

    def __str__(self) -> str:
        return f"{self.user}: {self.table} {self.record_id}"
