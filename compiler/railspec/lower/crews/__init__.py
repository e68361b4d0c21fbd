"""Crews in a world: pieces and duties as tables, and the rules read as a problem for the duty engine."""
