"""What the public APIs share: parameters, errors, paging and JSON."""
