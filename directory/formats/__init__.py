"""The directory's file formats. Importing a module registers its formats."""
