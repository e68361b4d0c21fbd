"""Railway operating rules as text, compiled to MILPs and solved."""
