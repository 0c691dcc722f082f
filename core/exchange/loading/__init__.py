"""Rows to stored records: clean, stage, collapse repeats, link, compare, apply."""
