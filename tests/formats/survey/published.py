"""Invented published timetables, written briefly, and the real check of what is imported from them."""

from dataclasses import replace

from railspec.formats.survey.geometry import METRES_PER_DEGREE, Point
from railspec.formats.survey.published import Halt, Published, Site, Trip
from railspec.plan.checking import check
from railspec.plan.loading import load_spec
from railspec.plan.timetabling import completed


def at(east, north=0):
    """Kilometres from a point on the equator."""
    return Point(north * 1000 / METRES_PER_DEGREE, 100 + east * 1000 / METRES_PER_DEGREE)


def straight(names, km=3):
    return {name: at(index * km) for index, name in enumerate(names)}


def publish(points, *trips, **fields):
    """A trip is `name service: A 0, B 3-4, C`, in minutes after 07:00. `-4` is a departure alone.

    `fields` gives more of Trip's fields, for each by the trip's name.
    """
    names = list(points)
    built = []
    for text in trips:
        head, calls = text.split(":")
        name, service = [*head.split(), "local"][:2]
        halts = []
        for call in calls.split(","):
            station, minutes = [*call.split(), ""][:2]
            times = [7 * 3600 + round(60 * float(each)) if each else None for each in minutes.split("-")]
            halts.append(Halt(names.index(station), times[0], times[-1]))
        extra = {field: values[name] for field, values in fields.items() if name in values}
        built.append(Trip(name, service, tuple(halts), **extra))
    return Published(tuple(Site(name, point) for name, point in points.items()), tuple(built), "Bay")


def load(result, folder):
    (folder / "line.rail").write_text(result.spec, encoding="utf-8")
    (folder / "timetable.csv").write_text(result.timetable, encoding="utf-8")
    return load_spec(folder / "line.rail", {})


def assert_passes_check(result, folder, notes=False):
    """Nothing is left to complete, and `trust timetable` is there only if it is needed."""
    spec = load(result, folder)
    for train in spec.timetable.trains:
        for call in train.calls:
            assert not call.estimated
            assert (call.platform is None) == (not spec.network.stations[call.station].all_platforms)
    verdict = check(completed(spec), None, None)
    assert verdict.broken == ()
    assert [each for each in verdict.diagnostics if not (notes and each.severity == "note")] == []
    assert bool(verdict.violations) == ("\ntrust timetable" in result.spec)
    return spec


def with_example(result):
    """The import, with the scenario at the end of its spec uncommented."""
    spec, example = result.spec.split("# scenario ")
    return replace(result, spec=spec + "scenario " + example.replace("\n# ", "\n"))
