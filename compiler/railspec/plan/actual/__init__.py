"""`actual from`: recorded and expected times become a scenario's past and its known delays."""
