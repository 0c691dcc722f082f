"""The HSDS API."""
