"""What a sweep found, for the terminal, JSON and its page."""
