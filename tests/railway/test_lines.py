import pytest

from railspec.railway.lines import build_network, with_services
from railspec.railway.network import DOWN, UP, Service
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics
from tests.railway.building import BAY, literal, network_of, only, statements

RING = "station A at 0km; station B at 1km; station C at 3km; station D at 6km"


def lengths(network):
    return [section.length for section in network.sections]


def layouts(network):
    return [section.layout for section in network.sections]


def ranks(*rankings, diagnostics=None):
    lines = (f"line L{n} {{ services {each}; station A; station B }}\n" for n, each in enumerate(rankings))
    return {service.name: service.rank for service in network_of("".join(lines), diagnostics).services}


def test_a_line_gives_stations_sections_and_services():
    network = network_of(BAY)
    assert lengths(network) == [1000, 2000, 3000, 4000]
    assert [each.platforms for each in network.stations[2:]] == [
        ((), ()),
        (("1", "2"), ("3", "4")),
        (("1", "2"), ("1", "2")),
    ]
    assert network.services == (Service("rapid", 1), Service("local", 0))


@pytest.mark.parametrize(
    ("written", "positions"),
    [
        (["", "", ""], (0, 1000, 2000)),
        (["at 0km", "", "", "at 6km"], (0, 2000, 4000, 6000)),
        (["", "at 5km", ""], (4000, 5000, 6000)),
        (["", "at 9km", "", "at 4km", ""], (10000, 9000, 6500, 4000, 3000)),
    ],
)
def test_missing_positions_are_filled(written, positions):
    network = network_of("line L {" + "".join(f"station S{n} {at}\n" for n, at in enumerate(written)) + "}")
    assert network.lines[0].positions == positions
    assert all(length > 0 for length in lengths(network))


def test_lines_share_stations_and_sections():
    network = network_of(
        "line Main { station A; station B; station C }\n"
        "line Branch { station D at 0km; station Ｃ at 2km platforms 1; station B at 7km; single C -- B }"
    )
    assert [each.name for each in network.stations] == ["A", "B", "C", "D"]
    assert network.stations[2].all_platforms == ("1",)
    assert (network.link(1, 2), network.link(2, 1)) == ((1, DOWN), (1, UP))
    assert lengths(network) == [1000, 5000, 2000]
    assert network.lines[0].positions == (0, 1000, 6000)
    assert layouts(network) == ["double", "single", "double"]


def test_platforms_may_be_repeated_in_any_order():
    network = network_of(
        "line L { station A platforms 1, 2; station B }\nline M { station A platforms 2, 1; station C }"
    )
    assert network.stations[0].all_platforms == ("1", "2")


def test_a_stretch_covers_every_section_between_its_ends():
    network = network_of(f"line L {{ {RING}; quadruple C -- A; single C -- D }}")
    assert layouts(network) == ["quadruple", "quadruple", "single"]


@pytest.mark.parametrize(("length", "closing"), [("", 2000), ("10km", 4000)])
def test_a_circular_line_is_closed(length, closing):
    network = network_of(f"line Ring circular {length} {{ {RING}; single D -- B }}")
    assert lengths(network)[-1] == closing
    assert network.link(3, 0) == (3, DOWN)
    assert layouts(network) == ["single", "double", "double", "single"]


def test_a_stretch_written_against_a_circle_takes_the_shorter_way_and_says_so():
    diagnostics = Diagnostics()
    network = network_of(f"line Ring circular {{ {RING}; single A -- D }}", diagnostics)
    assert layouts(network) == ["double", "double", "double", "single"]
    assert only(diagnostics).severity == "warning"
    assert "single D -- A" in only(diagnostics).hint


@pytest.mark.parametrize(
    ("text", "underlined", "message"),
    [
        ("line L { station A }", "L", "needs two stations"),
        ("line L circular { station A; station B }", "L", "needs three stations"),
        ("line L { station A; station B }\nline Ｌ { station C; station D }", "Ｌ", "a line Ｌ already"),
        ("line L { station A; station B; station Ａ }", "Ａ", "on this line already"),
        ("line L { station A at 0km; station B at 5km; station C at 4km }", "4km", "out of order"),
        ("line L { station A platforms down 1; station B }", "station A platforms down 1", "for up trains"),
        ("line L { station A platforms 1, 2, 2; station B }", "2", "listed twice"),
        ('line L { station "A "; station B }', '"A "', "ends with a space"),
        ("line L { station Aoba; station B; single Aobo -- B }", "Aobo", "no station Aobo on line L"),
        ("line L { station A; station B; single A -- A }", "single A -- A", "begins and ends at A"),
        (f"line L {{ {RING}; single A -- C; quadruple B -- D }}", "quadruple B -- D", "single already"),
        (f"line L circular 6km {{ {RING} }}", "6km", "its stations span 6km"),
        ("line L { services a > b > a; station A; station B }", "a", "listed twice"),
        (
            "line L { station A platforms 1; station B }\nline M { station A platforms 2; station C }",
            "station A platforms 2",
            "other platforms at line.rail:1:10",
        ),
    ],
)
def test_errors(text, underlined, message):
    diagnostics = Diagnostics()
    network_of(text, diagnostics)
    error = only(diagnostics)
    assert (error.severity, error.place.text) == ("error", underlined)
    assert message in error.message
    assert error.hint


def test_lines_that_disagree_on_a_length_get_a_warning():
    diagnostics = Diagnostics()
    text = "line L { station A at 0km; station B at 2km }\nline M { station B at 0km; station A at 3km }"
    assert lengths(network_of(text, diagnostics)) == [2000]
    assert only(diagnostics).message == "B to A is 3km here, but 2km on an earlier line"


def test_a_station_that_did_not_parse_causes_no_second_error():
    diagnostics = Diagnostics()
    lines = statements("line L { station A; single A -- B }", syntax.Line)
    build_network(lines, literal, diagnostics, frozenset({"B"}))
    assert not diagnostics.found


@pytest.mark.parametrize(
    ("rankings", "expected"),
    [
        (["a > b, c"], {"a": 1, "b": 0, "c": 0}),
        (["b > c", "a > b"], {"a": 2, "b": 1, "c": 0}),
        (["a > c", "b > c"], {"a": 1, "b": 1, "c": 0}),
        (["a > b", "a > c"], {"a": 1, "b": 0, "c": 0}),
        (["a > b", "a, c"], {"a": 1, "b": 0, "c": 1}),
        (["a, b > c", "d"], {"a": 1, "b": 1, "c": 0, "d": 1}),
    ],
)
def test_ranks_merge(rankings, expected):
    assert ranks(*rankings) == expected


@pytest.mark.parametrize(
    "rankings", [["a > b", "b > a"], ["a > b", "b > c", "c > a"], ["a, b", "a > b"], ["a > b", "b, a"]]
)
def test_ranks_that_contradict_are_errors(rankings):
    diagnostics = Diagnostics()
    ranks(*rankings, diagnostics=diagnostics)
    assert "already ranks" in only(diagnostics).message
    assert only(diagnostics).place.line == len(rankings)


def test_the_timetable_names_the_services_only_if_no_line_does():
    bare = network_of("line L { station A; station B }")
    assert with_services(bare, ["x", "ｘ", "y"]).services == (Service("x", 0), Service("y", 0))
    assert with_services(network_of(BAY), ["x"]).service_named("x") is None
