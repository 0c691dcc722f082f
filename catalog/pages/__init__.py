"""The catalog's public pages. They read only the published view."""
