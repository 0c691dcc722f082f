"""What follows from a place's being confidential, whichever way the directory is written to."""
