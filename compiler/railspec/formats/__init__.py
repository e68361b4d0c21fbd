"""Readers and writers of the files that railways have."""
