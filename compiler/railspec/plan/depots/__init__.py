"""Reads, checks and plans the shunting in depots."""
