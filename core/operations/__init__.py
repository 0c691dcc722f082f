"""Keeping a site running: its health, its housekeeping and its backups."""
