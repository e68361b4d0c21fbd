"""The files of a new railway folder."""

from __future__ import annotations

import json
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit

WORKFLOW = Path(".github/workflows/railspec.yml")
SOURCE_VARIABLE = "RAILSPEC_SOURCE"


def railway_files() -> dict[Path, str]:
    return {Path(name): _text(name) for name in ("line.rail", "timetable.csv")}


def repository_files(source: str | None) -> dict[Path, str]:
    """With no `source` to install railspec from, the workflow takes it from a repository variable."""
    workflow = _text("workflow.yml")
    if source is not None:
        workflow = workflow.replace(f"${{{{ vars.{SOURCE_VARIABLE} }}}}", json.dumps(source))
    return {WORKFLOW: workflow, Path(".gitignore"): "out/\n"}


def installed_source() -> str | None:
    """The git URL and commit that this copy was installed from, if another machine could use them."""
    try:
        origin = json.loads(metadata.distribution("railspec").read_text("direct_url.json") or "")
        url, version = urlsplit(origin["url"]), origin["vcs_info"]
        commit = version["commit_id"] if version["vcs"] == "git" else None
    except (metadata.PackageNotFoundError, ValueError, KeyError, TypeError):
        return None
    if commit is None or url.scheme not in ("https", "http", "ssh", "git"):
        return None
    # The workflow is committed, so no password or token may reach it.
    user = f"{url.username}@" if url.scheme == "ssh" and url.username else ""
    inside = f"#subdirectory={origin['subdirectory']}" if origin.get("subdirectory") else ""
    source = f"git+{url.scheme}://{user}{url.netloc.rpartition('@')[2]}{url.path}@{commit}{inside}"
    return None if "${" in source else source


def _text(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")
