"""Imports one Dia of an OuDia (.oud) or OuDiaSecond (.oud2) file."""

from railspec.formats.oudia.importer import import_oudia

__all__ = ["import_oudia"]
