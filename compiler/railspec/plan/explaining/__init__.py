"""Why there is no plan, why a train is late, and what the statements come to."""
