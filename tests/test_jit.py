import os
import sys
import tempfile

import pytest

from railspec import jit

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the temporary folder is not shared there")


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """The cache folder cannot be made, since a file is in its way."""
    (tmp_path / "file").touch()
    monkeypatch.setattr(jit.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "file" / "cache")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"railspec-{os.getuid()}"


def test_without_a_cache_folder_every_run_finds_the_same_kernel(own_folder):
    folder = jit.cache_folder("kernel", [])
    assert folder.parent == own_folder
    assert jit.cache_folder("kernel", []) == folder


def test_a_temporary_folder_that_others_can_write_to_is_not_used(own_folder):
    own_folder.mkdir()
    own_folder.chmod(0o777)
    assert own_folder not in jit.cache_folder("kernel", []).parents
