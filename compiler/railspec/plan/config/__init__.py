"""The simulator config: a `Setup` as YAML. Each module writes one part of the file and reads it back."""
