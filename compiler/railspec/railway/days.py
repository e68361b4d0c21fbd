"""Which day a clock time belongs to."""

DAY = 24 * 3600
HALF_DAY = DAY // 2


def on_day_of(time: int, previous: int) -> int:
    """A time more than 12 hours before the previous one belongs to the next day."""
    while time < previous - HALF_DAY:
        time += DAY
    return time
