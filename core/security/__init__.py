"""Middleware that guards every request."""
