"""What the public may suggest about the directory."""
