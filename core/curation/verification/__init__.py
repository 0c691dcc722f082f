"""When each listing was last confirmed to be true, and asking its provider again."""
