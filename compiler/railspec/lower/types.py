"""The types of the language, what rules range over, and what each member has."""

from __future__ import annotations

from enum import StrEnum


class Type(StrEnum):
    NUMBER = "number"
    DURATION = "duration"
    TIME = "time"
    DISTANCE = "distance"
    TRUTH = "truth"
    STATION = "station"
    SERVICE = "service"
    DIRECTION = "direction"
    TRACK = "track"
    PLATFORM = "platform"
    TRAIN = "train"
    CALL = "call"
    RUN = "run"
    STAY = "stay"
    EVENT = "event"
    TRANSFER = "transfer"
    DELAY = "delay"
    BLOCK = "block"
    SLOWING = "slowing"
    SINGLE_WORKING = "single working"
    CLOSURE = "closure"
    SUSPENSION = "suspension"
    RESTART = "restart"
    PASSENGER = "passenger group"
    KIND = "kind of passenger"
    CURVE = "curve"
    CANCELLATION = "cancellation"
    CREW = "crew"
    PIECE = "piece"
    DUTY = "duty"
    LEG = "leg"
    UNIT = "unit"
    UNIT_CLASS = "unit class"
    WORKING = "working"
    DEPOT = "depot"
    DEPOT_TRACK = "depot track"
    AREA = "area"
    VISIT = "visit"
    GATE = "gate"
    DEPOT_STAY = "depot stay"
    MOVE = "move"
    TASK = "task"
    TASK_KIND = "kind of task"
    TRACK_CLOSURE = "track closure"
    ROUTE_CLOSURE = "route closure"

    @property
    def described(self) -> str:
        return {Type.TRUTH: "a condition", Type.EVENT: "an event", Type.AREA: "an area"}.get(
            self, f"a {self}"
        )


AMOUNTS = frozenset({Type.NUMBER, Type.DURATION, Type.TIME, Type.DISTANCE})

# `main` is the one track each way of a section that does not have four.
TRACK_NAMES = ("main", "fast", "slow")

COLLECTIONS = {
    "trains": Type.TRAIN,
    "calls": Type.CALL,
    "runs": Type.RUN,
    "stays": Type.STAY,
    "events": Type.EVENT,
    "transfers": Type.TRANSFER,
    "delays": Type.DELAY,
    "blocks": Type.BLOCK,
    "slowings": Type.SLOWING,
    "single_workings": Type.SINGLE_WORKING,
    "closures": Type.CLOSURE,
    "suspensions": Type.SUSPENSION,
    "restarts": Type.RESTART,
    "stations": Type.STATION,
    "passengers": Type.PASSENGER,
    "cancellations": Type.CANCELLATION,
    "pieces": Type.PIECE,
    "duties": Type.DUTY,
    "legs": Type.LEG,
    "units": Type.UNIT,
    "workings": Type.WORKING,
    "visits": Type.VISIT,
    "gates": Type.GATE,
    "depot_stays": Type.DEPOT_STAY,
    "moves": Type.MOVE,
    "tasks": Type.TASK,
    "track_closures": Type.TRACK_CLOSURE,
    "route_closures": Type.ROUTE_CLOSURE,
}

CREWED = (Type.PIECE, Type.DUTY, Type.LEG)

# The members that a shunting plan gives, and with them all that only a plan of the units does.
SHUNTED = (Type.VISIT, Type.GATE, Type.DEPOT_STAY, Type.MOVE, Type.TASK)
FLEET = (Type.UNIT, Type.WORKING, *SHUNTED)
DEPOT_CLOSURES = (Type.TRACK_CLOSURE, Type.ROUTE_CLOSURE)

# Times that a shunting plan decides. Their columns hold positions among the moments, which follow the events.
MOMENTS = {
    Type.GATE: ("time",),
    Type.DEPOT_STAY: ("arr", "dep"),
    Type.MOVE: ("dep", "arr"),
    Type.TASK: ("start", "end"),
}

# The event that stands for a member: it gives the member its train, station and time.
ANCHORS = {
    Type.TRAIN: "dep",
    Type.CALL: "arr",
    Type.RUN: "dep",
    Type.STAY: "arr",
    Type.EVENT: "self",
    Type.TRANSFER: "dep",
    Type.DELAY: "dep",
    Type.RESTART: "dep",
    Type.PIECE: "dep",
    Type.LEG: "dep",
}

# Members that come from a statement, which a violation then cites.
STATED = frozenset(
    {
        Type.TRANSFER,
        Type.DELAY,
        Type.BLOCK,
        Type.SLOWING,
        Type.SINGLE_WORKING,
        Type.CLOSURE,
        Type.SUSPENSION,
        Type.RESTART,
        Type.CANCELLATION,
        *DEPOT_CLOSURES,
    }
)

_OF_A_TRAIN = {"train": Type.TRAIN, "service": Type.SERVICE, "direction": Type.DIRECTION}
_EVENTS = {"arr": Type.EVENT, "dep": Type.EVENT}
_INTERVAL = {"start": Type.TIME, "end": Type.TIME}
_SECTION = {"from": Type.STATION, "to": Type.STATION}
_IN_A_DEPOT = {"unit": Type.UNIT, "depot": Type.DEPOT}
_TWO_TRACKS = {"from": Type.DEPOT_TRACK, "to": Type.DEPOT_TRACK}

# Everything here is known before solving. An event's time and a stay's platform are not, and are not here.
FIELDS: dict[Type, dict[str, Type]] = {
    Type.SERVICE: {"rank": Type.NUMBER},
    Type.TRAIN: {
        **_EVENTS,
        "service": Type.SERVICE,
        "direction": Type.DIRECTION,
        "origin": Type.STATION,
        "destination": Type.STATION,
        "first": Type.CALL,
        "last": Type.CALL,
        "turns_into": Type.TRAIN,
    },
    Type.CALL: {
        **_OF_A_TRAIN,
        **_EVENTS,
        "station": Type.STATION,
        "first": Type.TRUTH,
        "last": Type.TRUTH,
        "stops": Type.TRUTH,
        "stay": Type.STAY,
        "next": Type.CALL,
        "previous": Type.CALL,
    },
    Type.RUN: {
        **_OF_A_TRAIN,
        **_EVENTS,
        **_SECTION,
        "track": Type.TRACK,
        "single": Type.TRUTH,
        "set_out": Type.EVENT,
        "length": Type.DISTANCE,
    },
    Type.STAY: {
        **_OF_A_TRAIN,
        **_EVENTS,
        "station": Type.STATION,
        "stops": Type.TRUTH,
        "through": Type.TRUTH,
        "turnback": Type.TRUTH,
        "originates": Type.TRUTH,
        "terminates": Type.TRUTH,
    },
    Type.EVENT: {
        **_OF_A_TRAIN,
        "station": Type.STATION,
        "call": Type.CALL,
        "planned": Type.TIME,
        "alone": Type.TIME,
        "past": Type.TRUTH,
        "happened": Type.TIME,
        "revised": Type.TRUTH,
    },
    Type.TRANSFER: {
        **_EVENTS,
        "station": Type.STATION,
        "wait": Type.DURATION,
        "wait_limited": Type.TRUTH,
        "optional": Type.TRUTH,
    },
    Type.DELAY: {"dep": Type.EVENT, "by": Type.DURATION},
    Type.SUSPENSION: {**_SECTION, **_INTERVAL},
    Type.RESTART: {
        "dep": Type.EVENT,
        "previous": Type.RESTART,
        "position": Type.NUMBER,
        "under_way": Type.TRUTH,
        "chosen": Type.TRUTH,
        "reopens": Type.TIME,
        "at_once": Type.TIME,
        "within": Type.DURATION,
        "interval": Type.DURATION,
    },
    Type.BLOCK: {**_SECTION, **_INTERVAL},
    Type.SLOWING: {**_SECTION, **_INTERVAL, "by": Type.DURATION},
    Type.SINGLE_WORKING: {**_SECTION, **_INTERVAL},
    Type.CLOSURE: {**_INTERVAL, "station": Type.STATION, "platform": Type.PLATFORM},
    Type.PASSENGER: {
        "count": Type.NUMBER,
        "origin": Type.STATION,
        "destination": Type.STATION,
        "time": Type.TIME,
        "distance": Type.DISTANCE,
        "kind": Type.KIND,
    },
    Type.CANCELLATION: {"cost": Type.DURATION},
    Type.PIECE: {
        **_OF_A_TRAIN,
        **_EVENTS,
        **_SECTION,
        "length": Type.DISTANCE,
        "drivers": Type.NUMBER,
        "riders": Type.NUMBER,
        "needs_driver": Type.TRUTH,
        "recrewed": Type.TRUTH,
    },
    Type.DUTY: {
        "crew": Type.CREW,
        "reserve": Type.TRUTH,
        "origin": Type.STATION,
        "home": Type.STATION,
        "planned_start": Type.TIME,
        "planned_end": Type.TIME,
        "destination": Type.STATION,
        "first_leg": Type.LEG,
        "last_leg": Type.LEG,
        "idle": Type.TRUTH,
        "changed": Type.TRUTH,
    },
    Type.LEG: {
        **_OF_A_TRAIN,
        **_EVENTS,
        **_SECTION,
        "length": Type.DISTANCE,
        "piece": Type.PIECE,
        "duty": Type.DUTY,
        "crew": Type.CREW,
        "drives": Type.TRUTH,
        "rides": Type.TRUTH,
        "position": Type.NUMBER,
        "first": Type.TRUTH,
        "last": Type.TRUTH,
        "first_leg": Type.LEG,
        "previous": Type.LEG,
        "next": Type.LEG,
        "previous_driven": Type.LEG,
    },
    Type.DEPOT: {"station": Type.STATION},
    Type.UNIT: {
        "class": Type.UNIT_CLASS,
        "spare": Type.TRUTH,
        "idle": Type.TRUTH,
        "changed": Type.TRUTH,
        "may_change": Type.TRUTH,
        "origin": Type.STATION,
        "planned_origin": Type.STATION,
        "first_depot": Type.DEPOT,
        "planned_first_depot": Type.DEPOT,
        "destination": Type.STATION,
        "home": Type.STATION,
        "last_depot": Type.DEPOT,
        "home_depot": Type.DEPOT,
        "home_deficit": Type.NUMBER,
        "stays_begun": Type.NUMBER,
        "on_record": Type.TRUTH,
    },
    Type.WORKING: {
        **_OF_A_TRAIN,
        **_EVENTS,
        **_SECTION,
        "unit": Type.UNIT,
        "length": Type.DISTANCE,
        "fits": Type.TRUTH,
        "changed": Type.TRUTH,
        "first": Type.TRUTH,
        "last": Type.TRUTH,
        "previous": Type.WORKING,
        "next": Type.WORKING,
        "from_depot": Type.DEPOT,
        "to_depot": Type.DEPOT,
        "skips_depot": Type.TRUTH,
        "layover": Type.DURATION,
    },
    Type.VISIT: _IN_A_DEPOT,
    Type.GATE: {
        **_IN_A_DEPOT,
        "train": Type.TRAIN,
        "event": Type.EVENT,
        "entry": Type.TRUTH,
        "exit": Type.TRUTH,
        "stay": Type.DEPOT_STAY,
        "run": Type.DURATION,
        "past": Type.TRUTH,
    },
    Type.DEPOT_STAY: {
        **_IN_A_DEPOT,
        "visit": Type.VISIT,
        "track": Type.DEPOT_TRACK,
        "holds": Type.NUMBER,
        "access": Type.TRUTH,
        "stabling": Type.TRUTH,
        "work": Type.TRUTH,
        "headshunt": Type.TRUTH,
        "opening": Type.TRUTH,
        "closing": Type.TRUTH,
        "from_line": Type.TRUTH,
        "to_line": Type.TRUTH,
        "position": Type.NUMBER,
        "begun": Type.TRUTH,
        "ended": Type.TRUTH,
        "planned_track": Type.DEPOT_TRACK,
        "planned_arr": Type.TIME,
        "planned_dep": Type.TIME,
    },
    Type.MOVE: {
        **_IN_A_DEPOT,
        **_TWO_TRACKS,
        "leaves": Type.DEPOT_STAY,
        "reaches": Type.DEPOT_STAY,
        "routed": Type.TRUTH,
        "takes": Type.DURATION,
        "area": Type.AREA,
        "number": Type.NUMBER,
        "added": Type.TRUTH,
        "planned_dep": Type.TIME,
        "begun": Type.TRUTH,
    },
    Type.TASK: {
        "unit": Type.UNIT,
        "kind": Type.TASK_KIND,
        "duration": Type.DURATION,
        "due": Type.TIME,
        "done": Type.TRUTH,
        "stay": Type.DEPOT_STAY,
        "fits": Type.TRUTH,
        "begun": Type.TRUTH,
        "planned_start": Type.TIME,
    },
    Type.TRACK_CLOSURE: {**_INTERVAL, "depot": Type.DEPOT, "track": Type.DEPOT_TRACK},
    Type.ROUTE_CLOSURE: {**_INTERVAL, **_TWO_TRACKS, "depot": Type.DEPOT},
}

# Fields that some members lack.
OPTIONAL_FIELDS = {
    Type.TRAIN: ("turns_into",),
    Type.CALL: ("next", "previous"),
    Type.RESTART: ("previous",),
    Type.LEG: ("next", "previous", "previous_driven"),
    Type.DUTY: ("first_leg", "last_leg"),
    Type.WORKING: ("previous", "next", "from_depot", "to_depot"),
    Type.DEPOT_STAY: ("visit",),
    Type.MOVE: ("area",),
    Type.TASK: ("stay", "start", "end"),
}
