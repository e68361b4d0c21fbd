"""The mediator on two planners that know nothing of railways: ships, and a quay that takes one at a time."""

from dataclasses import dataclass, field

from railspec.backends.engine import Budget
from railspec.plan.mediation.loop import OUT_OF_TIME, mediate
from railspec.plan.mediation.network import LinkingNetwork
from railspec.plan.mediation.sides import Draft, Fit, Refusal
from railspec.railway.mediation import Change, Handover

A, B, C = (Handover(name, "docks", "voyage") for name in "ABC")


@dataclass
class Ships:
    earliest: dict
    latest: dict = field(default_factory=dict)
    name = "ships"

    def plan(self, fixed, asking, budget):
        times = {each: max(time, fixed.get(each) or 0) for each, time in self.earliest.items()}
        late = tuple(each.resource for each, time in self.latest.items() if times[each] > time)
        return Refusal("the tide", late) if late else Draft("voyages", times)


@dataclass
class Quay:
    counts_shortfall: bool = False
    name = "quay"

    def fit(self, draft, budget):
        times = draft.times
        clashes = tuple(
            f"{a.resource} meets {b.resource}"
            for a in times
            for b in times
            if a < b and abs(times[a] - times[b]) < 10
        )
        if self.counts_shortfall:
            return Fit("berths", clashes, len(clashes))
        return Fit(None if clashes else "berths", clashes)

    def ask(self, draft, fit, network, withdrawn, budget):
        for direction in (1, -1):
            request, free = {}, 0
            for each in sorted(draft.times)[::direction]:
                if draft.times[each] < free:
                    request[each] = free
                free = max(free, draft.times[each]) + 10
            if request not in withdrawn:
                return request
        return Refusal("no order is left", fit.conflicts)


def test_plans_that_fit_need_no_rework():
    settled = mediate(Ships({A: 5, C: 40}), Quay(), {A: 0, B: 20}, Budget())
    (only,) = settled.record.rounds
    assert (settled.record.reworks, only.outcome, settled.fit.plan) == (0, "agreed", "berths")
    assert only.changes == (Change(A, 0, 5), Change(B, 20, None), Change(C, None, 40))


def test_all_the_times_that_must_move_are_asked_for_at_once():
    settled = mediate(Ships({A: 0, B: 1, C: 2}), Quay(), {}, Budget())
    assert [each.outcome for each in settled.record.rounds] == ["asked", "agreed"]
    assert settled.record.rounds[0].requests == (Change(B, 1, 10), Change(C, 2, 20))
    assert settled.draft.times == {A: 0, B: 10, C: 20} and settled.record.failure is None


def test_a_request_that_cannot_be_kept_is_withdrawn():
    settled = mediate(Ships({A: 0, B: 1}, latest={B: 5}), Quay(), {}, Budget())
    assert [each.outcome for each in settled.record.rounds] == ["asked", "withdrawn", "agreed"]
    assert settled.record.rounds[1].conflicts == ("the tide", "B")
    assert settled.draft.times == {A: 11, B: 1} and settled.fixed == {A: 11}


def test_a_failure_names_its_causes():
    record = mediate(Ships({A: 0, B: 1}, latest={A: 5, B: 5}), Quay(), {}, Budget()).record
    assert (record.failure, record.causes) == ("no order is left", ("A meets B",))


def test_a_first_side_with_no_plan_ends_it_at_once():
    record = mediate(Ships({A: 9}, latest={A: 5}), Quay(), {}, Budget()).record
    assert (record.rounds, record.reworks, record.failure, record.causes) == ((), 0, "the tide", ("A",))


def test_a_rework_that_does_not_help_is_taken_back():
    class Together(Ships):
        def plan(self, fixed, asking, budget):
            return Draft("convoy", dict.fromkeys(self.earliest, max(fixed.values(), default=0)))

    settled = mediate(Together({A: 0, B: 0}), Quay(counts_shortfall=True), {}, Budget())
    assert settled.draft.times == {A: 0, B: 0} and not settled.fixed
    endless = mediate(Together({A: 0, B: 0}), Quay(), {}, Budget(), most_reworks=3).record
    assert (endless.reworks, endless.failure) == (3, "3 reworks brought no agreement")


def test_no_round_begins_after_the_deadline():
    record = mediate(Ships({A: 0, B: 1}), Quay(), {}, Budget(0)).record
    assert (record.reworks, record.failure) == (0, OUT_OF_TIME)


def test_a_fixed_time_is_free_again_once_an_earlier_one_of_its_chain_has_moved():
    leaves = Handover("A", "leaves", "voyage")
    network = LinkingNetwork({}).fixing({A: 10, leaves: 30, B: 20})
    assert network.updated({A: 10, leaves: 30, B: 20})[0].settled() == {A, leaves, B}
    assert network.updated({A: 15, leaves: 30, B: 20})[0].settled() == {B}
