"""The engines' public error. It stands apart so that importing `railspec` does not import NumPy."""


class SolverError(Exception):
    """A solver is missing, or failed. The message is fit to show to a user."""
