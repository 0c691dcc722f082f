"""Finds records that are likely the same, and merges them. Each app says what to compare."""
