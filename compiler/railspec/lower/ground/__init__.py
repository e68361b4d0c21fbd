"""Grounds the rules into the constraint graph."""
