"""Backups: every table and uploaded file in one zip, which any later version and any PostgreSQL can take."""
