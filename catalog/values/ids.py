"""A dataset's id follows from its identifier alone. Stored records depend on these results."""

from uuid import UUID, uuid5

_NAMESPACE = UUID("6f0b1c52-7a53-4d0e-9a41-3c1de5b2a904")


def dataset_id(identifier: str) -> UUID:
    return uuid5(_NAMESPACE, f"dataset:{identifier}")


def distribution_id(dataset: UUID, address: str, occurrence: int) -> UUID:
    """Known by its address, so that staff's edits stay with it when its source retitles or moves it."""
    return uuid5(dataset, f"{occurrence}:{address}")


def own_entry_id(app: str) -> UUID:
    return uuid5(_NAMESPACE, f"own:{app}")
