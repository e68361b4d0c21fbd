"""Times and durations as people read them."""


def clock_time(seconds: float) -> str:
    """HH:MM:SS, with hours past 23 for the small hours of the same service day."""
    minutes, second = divmod(abs(round(seconds)), 60)
    hour, minute = divmod(minutes, 60)
    return f"{'-' if seconds < 0 else ''}{hour:02}:{minute:02}:{second:02}"


def duration_text(seconds: float) -> str:
    """A duration as the language writes it: `90` is `1min30s`."""
    if seconds != round(seconds):
        return f"{seconds:.3f}".rstrip("0").rstrip(".") + "s"
    minutes, second = divmod(abs(round(seconds)), 60)
    hour, minute = divmod(minutes, 60)
    parts = [f"{amount}{unit}" for amount, unit in ((hour, "h"), (minute, "min"), (second, "s")) if amount]
    return ("-" if seconds < 0 else "") + ("".join(parts) or "0s")
