"""Addresses, postcodes, towns, areas and time zones."""
