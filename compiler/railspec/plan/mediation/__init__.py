"""Brings two plans to agree on the moments that they share, knowing nothing else of either."""
