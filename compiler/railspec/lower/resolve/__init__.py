"""From syntax trees to a typed spec: names, types and scopes."""
