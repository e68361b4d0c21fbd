"""Engines and file writers. They read the constraint graph and know no rule by name."""
