"""What each listing lacks, worked out when it changes, so that lists and the dashboard only read."""
