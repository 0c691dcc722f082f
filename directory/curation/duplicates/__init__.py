"""What makes two organizations, locations or services the same, and how their fields merge."""
