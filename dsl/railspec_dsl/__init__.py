"""The railspec language as text: its grammar, syntax tree and diagnostics."""
