"""What `import railspec` loads, and the names that it gives."""

import subprocess
import sys

import pytest

import railspec
from railspec.plan import presenting


def test_the_entry_point_loads_nothing_before_it_can_catch_ctrl_c():
    script = "import sys, railspec.__main__; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    heavy = {
        name for name in loaded.stdout.split() if name.startswith(("railspec", "numpy", "click", "lark"))
    }
    assert heavy == {"railspec", "railspec.__main__"}


def test_every_public_name_is_listed_and_loads():
    assert set(railspec.__all__) <= set(dir(railspec))
    assert [name for name in railspec.__all__ if getattr(railspec, name) is None] == []
    assert railspec.Result is presenting.Result


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="has no attribute 'presented'"):
        _ = railspec.presented
