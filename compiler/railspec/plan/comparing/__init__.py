"""What two specs mean, and where that differs."""
