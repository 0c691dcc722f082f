"""What each version of data.json allows. Validation and the writers use the same rules."""
