"""A page inside a notebook's cell."""

from html import escape

_HEIGHT = 720


def framed(page: str, title: str) -> str:
    """A sandboxed frame keeps the page's ids, styles and scripts from the notebook and from other results."""
    style = f"width:100%;height:{_HEIGHT}px;border:1px solid #8884;border-radius:6px;resize:vertical"
    return f'<iframe sandbox="allow-scripts" title="{escape(title)}" style="{style}" srcdoc="{escape(page)}"></iframe>'
