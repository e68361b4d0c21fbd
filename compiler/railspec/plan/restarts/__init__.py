"""Plans the restart after a suspension."""
