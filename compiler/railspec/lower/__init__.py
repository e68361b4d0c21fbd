"""Names, types and grounding of rules, and their evaluation on a plan."""
