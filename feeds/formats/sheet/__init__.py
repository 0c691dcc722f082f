"""Opportunities as one flat sheet. One with several dates, places or sponsors takes several rows."""
