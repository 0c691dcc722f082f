from typing import Any

from django.db import models

from core.records import alphabetical, release_or_delete


def owner(model: str, related_name: str) -> Any:
    """The one record that a row is a part of."""
    return models.ForeignKey(f"directory.{model}", on_delete=models.CASCADE, related_name=related_name)


def shared_owner(model: str, related_name: str) -> Any:
    """One of several records that a row may be a part of at once."""
    return models.ForeignKey(
        f"directory.{model}", null=True, blank=True, on_delete=release_or_delete, related_name=related_name
    )


def reference(model: str, related_name: str, **options: Any) -> Any:
    return models.ForeignKey(
        f"directory.{model}",
        null=True,
        blank=True,
        on_delete=models.SET_NULL,
        related_name=related_name,
        **options,
    )


def listing_indexes(table: str) -> list[models.Index]:
    """For the admin's list, and for the gate, which asks at every save what is hidden."""
    return [
        models.Index(*alphabetical("name"), name=f"directory_{table}_name"),
        models.Index(fields=["id"], condition=~models.Q(publication="published"), name=f"directory_{table}_hidden"),
    ]
