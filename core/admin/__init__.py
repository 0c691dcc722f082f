"""The staff pages that the three apps share."""
