"""The public pages of volunteer opportunities. They read only the published view."""
