"""Plans the crews once the trains are settled."""
