"""What staff and providers need to keep the listings right: checklists, ownership and suggestions."""
