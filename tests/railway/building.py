"""Small invented railways, built from `.rail` text."""

from railspec.railway.clock import clock_time
from railspec.railway.lines import build_network
from railspec_dsl import syntax
from railspec_dsl.diagnostics import Diagnostics, Source
from railspec_dsl.parser import parse

BAY = """
line Bay {
  services rapid > local
  station Aoba at 0km platforms 1, 2
  station Benten at 1km
  station Chidori at 3km
  station Daiba at 6km platforms down 1, 2 up 3, 4
  station Enoki at 10km platforms 1, 2
}
"""


def literal(expression, kind):
    assert expression.kind == kind
    return expression.value


def statements(text, kind):
    diagnostics = Diagnostics()
    file = parse(Source("line.rail", text), diagnostics)
    diagnostics.raise_errors()
    return [each for each in file.statements if isinstance(each, kind)]


def network_of(text, diagnostics=None):
    """With no `diagnostics`, the lines must cause no message."""
    found = diagnostics or Diagnostics()
    network = build_network(statements(text, syntax.Line), literal, found)
    assert diagnostics or not found.found
    return network


def journey(train, network):
    """Each call as `Station arrival departure`, with `pass` for a pass and `~` for an estimate."""
    return [
        f"{network.stations[call.station].name} {clock_time(call.arrival)} {clock_time(call.departure)}"
        + ("" if call.stops else " pass")
        + (" ~" if call.estimated else "")
        for call in train.calls
    ]


def only(diagnostics):
    assert len(diagnostics.found) == 1, diagnostics.found
    return diagnostics.found[0]
