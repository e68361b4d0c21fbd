"""Damages sound files at random. `python -m tests.formats.fuzzing FIRST LAST [KIND…]` tries other seeds."""

import csv
import io
import random
import re
import signal
import sys
import tempfile
import traceback
import warnings
import zipfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import openpyxl

import railspec
from railspec_dsl.render import render
from tests.formats import every_table
from tests.small_line import LINE, TIMETABLE

RULES = """let gap = 90s
use std.crew.eu
headway departure >= gap between Aoba and Daiba for local during 07:00..09:00
run >= planned * 95% - 2s
dwell >= max(30s, gap / 3) at Benten
transfer L1 -> R1 at Benten wait <= 3min
limit longest stop <= duration on calls at arr "The most that a train may stand"
longest stop <= 9min
pattern P { service local; calls Aoba, Daiba; run 9min; every 20min during 09:00..09:30 }
rule short "Stops are short" {
  for c in calls where c.stops and given(c.limit.longest_stop)
  require c.dep - c.arr <= c.limit.longest_stop or c.platform == "2"
}
rule few {
  for a, b in runs where a.direction == b.direction
  prefer a before b => abs(b.dep - a.dep) >= 1min cost 2 * 5s
}
waive short for R1
scenario s {
  now 07:01
  delay L1 at Benten by 4min
  block Chidori -> Daiba during 07:10..07:12
  slow Aoba -- Benten by 1min during 07:00..08:00
  close platform 2 at Daiba during 07:30..07:40
  allow cancel for local cost 20min
  minimize delay + 2 * sum(c.arr.delay for c in calls) then count(c.dep.delay > 0s for c in calls)
}
"""
ODD = [
    *(
        "",
        " ",
        "\n",
        '"',
        "'",
        ",",
        ";",
        "\t",
        "#",
        "\\",
        "{",
        "}",
        "(",
        ")",
        "..",
        "-",
        "=",
        "\0",
        "\ufeff",
        "\u202e",
    ),
    *(
        "0",
        "-1",
        "0s",
        "0.5",
        "99:59",
        "00:00",
        "999:00",
        "1e999",
        "nan",
        "²",
        "٣",
        "１２",
        "9" * 15,
        "9" * 5000,
    ),
    *(
        "9" * 15 + "h",
        "9000h",
        "0%",
        "0km",
        "0." + "0" * 30 + "1",
        "S1..S999",
        "駅",
        "😀",
        "#REF!",
        "x" * 300,
    ),
]
_WORD = re.compile(r'"[^"\n]*"|[\w:%]+|\.\.|[<>=-]+|.', re.DOTALL)
_CPU_SECONDS = 20


def damaged(text, chance, words=_WORD):
    parts = words.findall(text)
    visible = [index for index, part in enumerate(parts) if part.strip(" ,")] or [0]
    for _ in range(chance.choice((1, 1, 1, 2, 5))):
        at, other = chance.choice(visible), parts[chance.choice(visible)]
        alike = [each for each in (*parts, *ODD) if each[:1].isdigit() == parts[at][:1].isdigit()]
        odd = chance.choice(ODD)
        parts[at] = chance.choice(
            ("", odd, other, f"{parts[at]} {other}", parts[at] + odd, *chance.choices(alike, k=4))
        )
    lines = "".join(parts).split("\n")
    if chance.random() < 0.3:
        line = lines.pop(chance.randrange(len(lines)))
        for _ in range(chance.randrange(3)):
            lines.insert(chance.randrange(len(lines) + 1), line)
    return "\n".join(lines)


def damaged_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.2 else data)


def saved(text, chance):
    data = text.encode(chance.choice(("utf-8",) * 6 + ("utf-16", "cp932", "cp1252")), "replace")
    return damaged_bytes(data, chance) if data and chance.random() < 0.1 else data


def spec(folder, chance):
    if chance.random() < 0.3:
        every_table.write(folder)
        text = every_table.SPEC
    else:
        (folder / "timetable.csv").write_text(TIMETABLE)
        text = LINE + RULES
    (folder / "line.rail").write_bytes(saved(damaged(text, chance), chance))


def values(folder, chance):
    """A spec that is well formed, with a few absurd amounts."""
    (folder / "timetable.csv").write_text(TIMETABLE)
    parts = re.split(r"((?<![\w:\"])(?:\d+(?:s|min|km|%)|\d\d:\d\d|[23](?= \*|\))))", LINE + RULES)
    for at in chance.sample(range(1, len(parts), 2), chance.randint(1, 2)):
        unit = parts[at].lstrip("0123456789")
        amount = chance.choice(("0", "1", "86400", "9" * 9, "9" * 15)) + unit
        product = " * ".join(
            [parts[at], *[chance.choice(("9" * 15, "0.000000001", "0", "-1"))] * chance.choice((1, 30))]
        )
        times = ("00:00", "07:03", "24:00", "99:59")
        parts[at] = chance.choice(times if ":" in unit else (amount, amount, f"({product})"))
    (folder / "line.rail").write_text("".join(parts))


def table(folder, chance):
    every_table.write(folder)
    name = chance.choice(list(every_table.TABLES))
    (folder / f"{name}.csv").write_bytes(saved(damaged(every_table.TABLES[name], chance), chance))


def workbook(folder, chance):
    parts = dict(_workbook_parts())
    name = chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 10])
    parts[name] = damaged(parts[name], chance, re.compile(r"\w+|.", re.DOTALL))
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    data = packed.getvalue()
    (folder / "t.xlsx").write_bytes(damaged_bytes(data, chance) if chance.random() < 0.3 else data)
    (folder / "line.rail").write_text(LINE.replace("timetable.csv", "t.xlsx"))


@cache
def _workbook_parts():
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(TIMETABLE)):
        book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    book.active.merge_cells("A2:A5")
    book.active["J1"] = "=1+1"
    book.save(packed := io.BytesIO())
    with zipfile.ZipFile(packed) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@contextmanager
def no_hang():
    """By processor time, so that a busy machine does not fail it."""
    if not hasattr(signal, "SIGPROF"):
        yield
        return

    class Hang(BaseException):
        pass

    def stop(*_):
        raise Hang

    before = signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
    try:
        yield
    except Hang as hang:
        raise TimeoutError from hang
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def is_refused(damage, seed, folder):
    """Anything but a result or an InputError is a fault, and so is a warning of Python's."""
    damage(folder, random.Random(seed))
    with no_hang(), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            loaded = railspec.load(folder)
            railspec.check(loaded, plan=folder / "plan.csv" if damage is table else None)
            if damage in (spec, values):
                railspec.simulate(loaded)
            if damage is values:
                railspec.solve(loaded, time_limit=2)
        except railspec.InputError as error:
            assert all(map(render, error.diagnostics))
            assert error.diagnostics
            return True
    return False


KINDS = (spec, values, table, workbook)

if __name__ == "__main__":
    for kind in (each for each in KINDS if each.__name__ in (sys.argv[3:] or [each.__name__])):
        outcomes = []
        for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            with tempfile.TemporaryDirectory() as scratch:
                try:
                    outcomes.append("refused" if is_refused(kind, number, Path(scratch)) else "read")
                except Exception:
                    outcomes.append("faults")
                    print(kind.__name__, number, traceback.format_exc(-3)[-900:], flush=True)
        print(
            kind.__name__, {each: outcomes.count(each) for each in ("read", "refused", "faults")}, flush=True
        )
