"""Lays units and shunting out for the rules, and grounds those rules."""
