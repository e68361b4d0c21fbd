"""Imports a GTFS feed."""

from railspec.formats.gtfs.importer import import_gtfs
from railspec.formats.survey.imported import Imported

__all__ = ["Imported", "import_gtfs"]
