"""Writes a constraint graph as LP, MPS, YAML or DOT text."""
