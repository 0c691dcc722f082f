"""What the public may know of the directory, as HSDS documents in the published view."""
