"""What the public may know of each dataset, and the entries for the site's own downloads."""
