"""What the public may see of volunteer feeds."""
