"""The constraint graph that every tool reads, and the passes that shrink it."""
