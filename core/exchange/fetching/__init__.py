"""Files from other sites: the one HTTP client, and sources that are fetched on a schedule."""
