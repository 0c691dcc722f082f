from django.db import models


class SearchCount(models.Model):
    """How often some words were searched for on one day. Nothing says by whom, or from where."""

    day = models.DateField()
    # Empty for a search with no words, and for words that could identify someone.
    words = models.CharField(blank=True)
    searches = models.PositiveIntegerField(default=0)
    found_nothing = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["day", "words"], name="core_searchcount_day_words")]

    def __str__(self) -> str:
        return f"{self.words or 'Other searches'} on {self.day}"
