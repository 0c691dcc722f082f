"""Footprint XML 0.1."""
