"""The rules and measures of the railspec language, as `.rail` files."""
