from django.db import models


class ThesaurusEntry(models.Model):
    """How staff changed one need of the thesaurus, or a need of their own.

    Only the difference is kept, so that an upgrade can bring new phrases and lose no edit.
    """

    key = models.CharField(unique=True, editable=False)
    name = models.CharField()
    changes = models.JSONField(default=dict, editable=False)

    class Meta:
        verbose_name = "need"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
