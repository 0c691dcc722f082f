from django.db import models


class Heartbeat(models.Model):
    """When a worker last took a task from one of the queues."""

    queue = models.CharField(primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.queue
