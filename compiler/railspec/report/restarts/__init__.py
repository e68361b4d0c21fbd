"""What a result says of restarts and of the crowds in stations."""
