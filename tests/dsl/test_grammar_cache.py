import pytest

from railspec_dsl import grammar

load = grammar.table.__wrapped__


@pytest.fixture(scope="module")
def compiled():
    return grammar._compile(grammar.Path(grammar.__file__).with_name("grammar.lark").read_text("utf-8"))


@pytest.fixture
def compilations(monkeypatch, tmp_path, compiled):
    """The grammars compiled so far, with the cache under `tmp_path`."""
    seen = []
    monkeypatch.setattr(grammar, "_compile", lambda text: seen.append(text) or compiled)
    monkeypatch.setattr(grammar.platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    return seen


def test_the_grammar_is_compiled_once(compilations):
    assert load() == load()
    assert len(compilations) == 1


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b":1", b":2")]
)
def test_a_damaged_cache_is_made_again(compilations, tmp_path, damage):
    table = load()
    (path,) = (tmp_path / "cache").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert load() == load() == table
    assert len(compilations) == 2


def test_a_cache_that_cannot_be_written_is_done_without(compilations, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert "station" in load().literals


def test_no_home_folder_leaves_nothing_behind(compilations, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(grammar.platformdirs, "user_cache_path", lambda *_, **__: grammar.Path("~/.cache"))
    assert "station" in load().literals
    assert list(tmp_path.iterdir()) == []


def test_the_cache_is_keyed_by_content(compilations):
    assert grammar._cache_path("a") != grammar._cache_path("b")


def test_no_production_is_empty():
    """The automaton counts on it."""
    assert min(production.length for production in grammar.table().productions) == 1
