from django.db import models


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
