from typing import Any

from django.db import models

from core.records import release_or_delete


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
