"""The directory's file formats. Importing a module registers its formats."""

from directory.formats import sheet  # noqa: F401
