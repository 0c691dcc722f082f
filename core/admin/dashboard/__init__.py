"""What the admin's first page says. No figure on it takes longer as the directory grows."""
