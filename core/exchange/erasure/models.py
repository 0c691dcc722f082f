from django.db import models
from django.utils import timezone


class Erasure(models.Model):
    """That a value was erased. Nothing here holds the value."""

    at = models.DateTimeField(default=timezone.now)
    user_name = models.CharField(blank=True)
    reason = models.CharField(blank=True)
    # By kind of place, how many held it.
    counts = models.JSONField(default=dict)
    # Each is a `matching.Fingerprint`, by which imports know the value. Empty once it is allowed again.
    fingerprints = models.JSONField(default=list)

    class Meta:
        default_permissions = ()
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Erasure {self.pk}"
