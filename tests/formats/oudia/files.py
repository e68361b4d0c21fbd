"""Writes small OuDia files of invented railways."""

import pytest

from railspec.formats.oudia import import_oudia
from railspec_dsl.diagnostics import InputError

BAY = ("青葉", "弁天", "千鳥", "台場")
SECOND = "OuDiaSecond.1.14"


def block(name, *parts, **values):
    return "".join([f"{name}.\n", *(f"{key}={value}\n" for key, value in values.items()), *parts, ".\n"])


def station(name, tracks=(), **values):
    listed = [block("EkiTrack2", TrackName=f"{each}番線", TrackRyakusyou=each) for each in tracks]
    return block("Eki", *([block("EkiTrack2Cont", *listed)] if tracks else []), Ekimei=name, **values)


def train(number, cells, kind=0, **values):
    return block("Ressya", Syubetsu=kind, Ressyabangou=number, EkiJikoku=cells, **values)


def dia(name, down=(), up=()):
    return block("Dia", block("Kudari", *down), block("Nobori", *up), DiaName=name)


def text(down=(), up=(), stations=BAY, dias=(), version="OuDia.1.02", classes=("普通", "快速"), **values):
    parts = [each if each.startswith("Eki.") else station(each) for each in stations]
    parts += [block("Ressyasyubetsu", Syubetsumei=each) for each in classes]
    parts += dias or [dia("平日", down, up)]
    parts += [f"{key}={value}\n" for key, value in values.items()]
    return f"FileType={version}\n{block('Rosen', *parts, Rosenmei='湾岸線')}{block('DispProp')}"


def written(folder, content):
    path = folder / "bay.oud"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def imported(folder, *trains, chosen=None, **arguments):
    return import_oudia(written(folder, text(*trains, **arguments)), chosen)


def error(folder, content, chosen=None):
    with pytest.raises(InputError) as raised:
        import_oudia(written(folder, content), chosen)
    return str(raised.value).replace(f"{folder}/", "")
