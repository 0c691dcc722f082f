"""/api/v1/opportunities/ and /api/volopps."""
