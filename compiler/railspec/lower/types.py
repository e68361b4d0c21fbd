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

    @property
    def described(self) -> str:
        return {Type.TRUTH: "a condition", Type.EVENT: "an event"}.get(self, f"a {self}")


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
}

CREWED = (Type.PIECE, Type.DUTY, Type.LEG)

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
    }
)

_OF_A_TRAIN = {"train": Type.TRAIN, "service": Type.SERVICE, "direction": Type.DIRECTION}
_EVENTS = {"arr": Type.EVENT, "dep": Type.EVENT}
_INTERVAL = {"start": Type.TIME, "end": Type.TIME}
_SECTION = {"from": Type.STATION, "to": Type.STATION}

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
}

# Fields that some members lack.
OPTIONAL_FIELDS = {
    Type.TRAIN: ("turns_into",),
    Type.CALL: ("next", "previous"),
    Type.RESTART: ("previous",),
    Type.LEG: ("next", "previous", "previous_driven"),
    Type.DUTY: ("first_leg", "last_leg"),
}
