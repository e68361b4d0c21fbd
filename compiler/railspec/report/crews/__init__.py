"""New duties in words, as JSON and on the page."""
