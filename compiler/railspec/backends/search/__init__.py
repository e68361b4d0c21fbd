"""Branch and bound on the graph itself, with every event at its earliest time."""
