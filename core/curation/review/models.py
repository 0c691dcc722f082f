import uuid

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Suggestion(models.Model):
    """A report, or a change that nobody has accepted yet. Nothing in it is public."""

    class Origin(models.TextChoices):
        VISITOR = "visitor", "A visitor"
        LINK = "link", "A provider, by e-mail link"
        ACCOUNT = "account", "A contributor or provider"

    class State(models.TextChoices):
        OPEN = "open", "Waiting"
        ACCEPTED = "accepted", "Accepted"
        AMENDED = "amended", "Accepted with changes"
        DECLINED = "declined", "Declined"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    # The record that it is about, which a suggestion of a new listing has yet to create.
    table = models.CharField(db_column="table_name")
    record_id = models.UUIDField(db_index=True)
    label = models.CharField()
    message = models.TextField(blank=True)
    # Each is a `proposals.RowChange`. A report in words alone has none.
    changes = models.JSONField(default=list, blank=True)
    origin = models.CharField("from", choices=Origin.choices)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    author_name = models.CharField(blank=True)
    author_email = models.CharField(blank=True)
    created_at = models.DateTimeField("sent", default=timezone.now)
    state = models.CharField("status", choices=State.choices, default=State.OPEN.value, db_index=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.CharField(blank=True)
    reply = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("admin:core_suggestion_change", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def action(self) -> str:
        """What it would do to its own record: create, update or delete."""
        own = (each for each in self.changes if (each["table"], each["id"]) == (self.table, str(self.record_id)))
        return next((each["action"] for each in own), "update")

    @property
    def sender(self) -> str:
        """What a visitor calls themselves is unchecked, and must not pass for a member of staff."""
        if self.origin == self.Origin.ACCOUNT:
            return self.author_name
        who = "the provider" if self.origin == self.Origin.LINK else "a visitor"
        return f"{who} ({self.author_name})" if self.author_name else who
