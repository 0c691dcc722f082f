import core  # noqa: F401 - it keeps the old paths of this package importable too
