"""What staff set for the whole site: its name, colour, country and crisis numbers."""
