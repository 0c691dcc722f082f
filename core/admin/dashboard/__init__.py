"""What the admin's first page says. Its figures come from tallies and indexes, and not from the listings."""
