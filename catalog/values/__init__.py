"""The kinds of value in a dataset's description. Each parser returns the stored form or raises `Unreadable`."""
