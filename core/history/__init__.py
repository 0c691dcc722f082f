"""The log of changes, which triggers write."""
