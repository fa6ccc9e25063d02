import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldstream.sdk.testing import Bench
from processors.mine import PROCESSORS
from schemas.events import Alarm, Contact, Presence, Reject
from schemas.mine.events import (
    Definition,
    DefinitionChanges,
    Definitions,
    Snapshot,
    StateChanges,
    WholeSet,
)
from schemas.mine.site import Mine

METHANE = {"warn": 1.0, "stop": 1.5, "restart": 1.0}


class Pit(Bench):
    def __init__(self, limits=METHANE, **settings):
        super().__init__(PROCESSORS[0], Mine(id="白沟", user="u", password="p", **settings))
        if limits is not None:
            self.define({1: limits})

    def define(self, points, whole=True, kind="analog", imported=False):
        self.now += 1
        rows = [
            Definition(substation=2, point=n, kind=kind, **{"enabled": True} | limits)
            for n, limits in points.items()
        ]
        self.take(Definitions(**self.stamp(), rows=rows, imported=imported))
        if whole:
            self.take(WholeSet(**self.stamp(), imported=imported))

    def read(self, value, reported=1, point=1, kind="analog", time=None, after_s=20, **stamp):
        """Returns the point's state."""
        self.now += after_s * 1000
        time = self.now if time is None else time
        row = {"substation": 2, "point": point, "kind": kind, "type_code": 1, "time": time}
        row |= {"value": value, "reported_state": reported, "description": "工作面"}
        row["clock_flagged"] = time < 946_684_800_000 or time > self.now + 600_000
        self.take(Snapshot(**self.stamp(**stamp), **{name: [each] for name, each in row.items()}))
        return self.changes(point, kind)[-1][0]

    def changes(self, point=1, kind="analog"):
        return [
            (each.state[n], each.latched[n])
            for each in self.of(StateChanges)
            for n in range(len(each.state))
            if (each.point[n], each.kind[n]) == (point, kind)
        ]

    def kinds(self):
        return {each.kind for each in self.open_alarms()}


def test_the_latch_holds_until_below_restart():
    pit = Pit()
    states = [pit.read(each) for each in (0.99, 1.0, 1.5, 1.2, 1.0, 0.99)]
    assert states == ["normal", "alarm", "power_cut", "power_cut", "power_cut", "normal"]
    steps = [(a.change, a.severity, a.limit) for a in pit.of(Alarm) if a.kind == "threshold"]
    assert steps == [
        ("raised", "major", 1),
        ("changed", "critical", 1.5),
        ("cleared", "critical", 1.5),
    ]
    assert len(pit.alarms("threshold")) == 1


def test_low_limits_are_the_mirror_image():
    pit = Pit({"low_warn": 18.0, "low_stop": 16.0, "low_restart": 19.0})
    states = [pit.read(each) for each in (18.01, 18, 16.01, 16, 18.5, 19, 19.01)]
    assert states == ["normal", "alarm", "alarm", *["power_cut"] * 3, "normal"]


def test_equal_limits_and_no_limits():
    pit = Pit({"warn": 1.0, "stop": 1.0, "restart": 1.0})
    assert [pit.read(each) for each in (0.99, 1.0, 0.99)] == ["normal", "power_cut", "normal"]
    pit = Pit({})
    assert [pit.read(each) for each in (-5, 0, 99)] == ["normal"] * 3


@pytest.mark.parametrize(
    ("reported", "state"),
    [*((n, "fault") for n in (2, 4, 5, 7, 9)), (6, "calibration"), (8, "out_of_service")],
)
def test_a_value_that_is_not_trusted_neither_sets_nor_releases_the_latch(reported, state):
    pit = Pit()
    assert (pit.read(3.0, reported), pit.read(1.2)) == (state, "alarm")
    pit.read(1.6)
    assert pit.read(0.0, reported) == state
    assert pit.changes()[-1] == (state, True)
    assert "threshold" in pit.kinds()
    assert pit.read(1.2) == "power_cut"


def test_a_fault_requires_the_cut_and_is_an_alarm():
    pit = Pit()
    pit.read(None, 2)
    assert (pit.of(StateChanges)[-1].cut_required, pit.kinds()) == ([True], {"sensor_fault"})
    pit.read(0.2)
    assert pit.kinds() == set()


def test_a_disabled_point_is_out_of_service():
    assert Pit(METHANE | {"enabled": False}).read(2.0) == "out_of_service"


def test_a_test_gas_is_no_accident_until_it_lasts_too_long():
    pit = Pit()
    pit.read(2.0, 6)
    pit.read(2.0, 6, after_s=1800)
    assert [(each.kind, each.severity) for each in pit.open_alarms()] == [("calibration", "info")]
    pit.read(2.0, 6, after_s=1)
    assert [each.severity for each in pit.open_alarms()] == ["critical"]


def test_a_repeat_adds_nothing_and_an_older_snapshot_winds_nothing_back():
    pit = Pit()
    pit.read(0.3)
    earlier = pit.now
    pit.read(1.7, 10)
    latest, outputs = pit.now, len(pit.out)
    pit.read(1.7, 10, time=latest)
    pit.read(0.3, time=earlier)
    pit.read(0.3, time=latest)
    assert len(pit.out) == outputs


def test_a_sensor_lost_while_its_time_stands_still_is_seen():
    pit = Pit()
    pit.read(0.3)
    assert pit.read(0.3, 2, time=pit.now) == "fault"


@pytest.mark.parametrize("wrong", [0, 4_000_000_000_000])
def test_with_a_wrong_clock_gas_is_judged_at_its_arrival(wrong):
    pit = Pit()
    pit.read(0.3)
    assert pit.read(1.7, time=wrong) == "power_cut"
    assert pit.alarms("threshold")[0].raised_at == pit.now
    assert "wrong_clock" in pit.kinds()
    assert pit.read(0.3) == "normal"
    assert pit.kinds() == set()


def test_with_no_definition_the_mines_own_alarm_is_still_raised():
    pit = Pit(None)
    assert pit.read(3.04, 3) == "undefined"
    assert pit.kinds() == {"missing_definitions", "reported_alarm"}
    assert pit.alarms("reported_alarm")[0].source == "device"
    pit.define({1: METHANE})
    assert (pit.kinds(), pit.changes()[-1][0]) == ({"reported_alarm"}, "undefined")
    assert pit.read(3.04, 3) == "power_cut"
    (finding,) = pit.open_alarms("state_mismatch")
    assert "reports an alarm, and its limits say a power cut" in finding.message


def test_a_switch_is_in_alarm_when_the_mine_says_so():
    pit = Pit(None)
    pit.define({1: {}}, kind="switch_in")
    assert pit.read(1, 3, kind="switch_in") == "alarm"
    assert pit.kinds() == {"reported_alarm"}


def test_only_a_whole_set_removes_a_point():
    pit = Pit()
    pit.read(1.7, 10)
    pit.define({2: METHANE}, whole=False)
    assert pit.kinds() == {"threshold", "reported_alarm"}
    pit.define({2: METHANE})
    assert {each.clear_reason for each in pit.alarms()} == {"definition_removed"}
    assert pit.changes()[-1] == ("undefined", False)
    history = [(row.point, row.change) for each in pit.of(DefinitionChanges) for row in each.rows]
    assert history == [(1, "added"), (2, "added"), (1, "removed")]


def test_an_undefined_point_that_stops_coming_is_forgotten():
    pit = Pit()
    pit.read(0.1, point=9)
    pit.read(0.1, after_s=601)
    assert pit.kinds() == set()


@pytest.mark.parametrize(
    ("change", "loosened"),
    [
        ({"warn": 1.2}, True),
        ({"stop": None}, True),
        ({"restart": 1.4}, True),
        ({"enabled": False}, True),
        ({"warn": 0.8}, False),
        ({"low_warn": 0.0}, False),
    ],
)
def test_a_loosened_limit_is_a_finding_for_a_week(change, loosened):
    pit = Pit()
    pit.define({1: METHANE | change})
    assert pit.kinds() == ({"limit_loosened"} if loosened else set())
    pit.jump("2024-08-08 08:00:01")
    assert pit.kinds() == set()


def test_a_forgotten_point_that_comes_back_defined_is_judged():
    pit = Pit(None)
    for _ in range(3):
        pit.read(0.2, point=2)
    for _ in range(2):
        pit.read(0.2, point=3, after_s=601)
    pit.define({2: METHANE})
    assert [pit.read(each, point=2) for each in (0.2, 0.3, 1.6)] == [
        "normal",
        "normal",
        "power_cut",
    ]


def test_rows_that_change_places_are_judged_by_their_own_limits():
    pit = Pit(None)
    pit.define({1: METHANE, 2: {"warn": 24.0}})
    assert [pit.read(5 + n, point=2) for n in range(3)] == ["normal"] * 3
    assert pit.read(5, point=1) == "power_cut"


def test_a_frozen_value():
    pit = Pit(frozen_after_s=100)
    for _ in range(5):
        pit.read(0.25)
    assert pit.kinds() == set()
    pit.read(0.25)
    assert pit.kinds() == {"value_frozen"}
    pit.read(0.26)
    pit.read(0.26, after_s=7200)  # A gap says nothing about what lay between.
    assert pit.kinds() == set()


@pytest.mark.parametrize("mapped", [True, False])
def test_a_feed_that_stays_on_during_a_power_cut(mapped):
    pit = Pit(feeds=[{"sensor": "2/1", "switch": "2/3"}] * mapped)
    pit.read(1.7, 10)
    pit.read(1, None, point=3, kind="switch_in", after_s=0)
    assert "feed_on" not in pit.kinds()
    pit.read(1, None, point=3, kind="switch_in")
    assert ("feed_on" in pit.kinds()) == mapped
    pit.read(0, None, point=3, kind="switch_in")
    assert "feed_on" not in pit.kinds()


def test_a_mine_goes_stale_and_offline_and_comes_back():
    pit = Pit(stale_after_s=30, offline_after_s=30)
    pit.read(0.3, after_s=0)
    stuck = pit.now
    for _ in range(2):
        pit.wait(20)
        pit.read(0.3, time=stuck, after_s=0)
        pit.read(1, None, kind="switch_in", after_s=0)
    assert "stale" in pit.kinds()
    pit.wait(32)
    pit.take(Contact(**pit.stamp()))
    pit.read(0.3)
    states = [each.state for each in pit.of(Presence)]
    assert states == ["online", "stale", "offline", "online", "stale", "online"]
    assert "stale" not in pit.kinds()


def test_an_operators_import_and_a_replay_are_no_sign_of_life():
    pit = Pit(None)
    pit.define({1: METHANE}, imported=True)
    with pytest.raises(IndexError):
        pit.read(1.7, replayed=True, revision=5)
    assert (pit.of(Presence), pit.alarms()) == ([], [])


@given(st.lists(st.tuples(st.integers(0, 20), st.sampled_from([1, 1, 1, 2, 3, 6, 8])), max_size=25))
def test_any_series_agrees_with_the_regulation_written_out(series):
    pit, latched = Pit(), False
    for tenths, reported in series:
        expected = {2: "fault", 6: "calibration", 8: "out_of_service"}.get(reported)
        if expected is None:
            latched = tenths >= 15 or (latched and tenths >= 10)
            expected = "power_cut" if latched else "alarm" if tenths >= 10 else "normal"
        pit.read(tenths / 10, reported)
        assert pit.changes()[-1] == (expected, latched)


def test_a_clock_that_is_set_back_is_followed_but_a_backlog_is_not():
    pit = Pit()
    pit.read(0.3)
    backlog = [
        pit.read(3.0, 10, time=pit.now - 7_200_000 + 20_000 * n, after_s=1) for n in range(40)
    ]
    assert set(backlog) == {"normal"}
    states = [pit.read(3.0, 10, time=pit.now + 20_000 - 3_600_000) for _ in range(3)]
    assert states == ["normal", "normal", "power_cut"]
    assert pit.kinds() == {"threshold", "reported_alarm"}


def test_a_wrong_clock_releases_the_latch_only_by_advancing():
    pit = Pit()
    pit.read(1.6)
    assert pit.read(0.0, time=5) == "power_cut"
    pit = Pit()
    fast = pit.now + 3_600_000
    series = [(0.3, 0), (1.6, 20_000), (0.3, 0), (0.3, 40_000)]
    states = [pit.read(value, time=fast + offset) for value, offset in series]
    assert states == ["normal", "power_cut", "power_cut", "normal"]


def test_at_one_time_a_fault_is_always_seen_and_never_undone():
    pit = Pit(METHANE | {"warn": 0.8})
    pit.read(1.6, 10)
    stuck = pit.now
    states = [pit.read(*each, time=stuck) for each in ((1.6, 2), (0.9, 3), (1.6, 10))]
    assert (states, pit.changes()[-1]) == (["fault"] * 3, ("fault", True))


def test_taking_a_definition_away_and_back_keeps_the_latch():
    pit = Pit()
    pit.read(1.6)
    pit.define({2: METHANE})
    pit.read(1.2)
    assert pit.changes()[-1] == ("undefined", False)
    pit.define({1: METHANE})
    assert pit.read(1.2) == "power_cut"


def test_a_point_that_falls_silent_while_the_mine_goes_on():
    pit = Pit(frozen_after_s=100)
    pit.define({1: METHANE, 2: METHANE})
    pit.read(0.2, point=2)
    for n in range(10):
        pit.read(n / 100)
    assert [(each.subject, each.kind) for each in pit.open_alarms()] == [
        ("analog 2/2", "point_silent")
    ]
    pit.read(0.3, point=2)
    assert pit.kinds() == set()


def test_a_lost_switch_does_not_show_the_feed_off():
    pit = Pit(feeds=[{"sensor": "2/1", "switch": "2/3"}])
    pit.read(1.7, 10)
    for value, reported in ((1, 1), (0, 2)):
        pit.read(value, reported, point=3, kind="switch_in")
        assert "feed_on" in pit.kinds()


def test_at_one_time_more_gas_is_seen_and_less_is_not():
    pit = Pit()
    pit.read(0.3)
    stuck = pit.now
    assert [pit.read(each, time=stuck) for each in (1.2, 0.3)] == ["alarm", "alarm"]


def test_a_clock_that_is_set_back_is_followed_after_thirty_seconds():
    pit = Pit()
    pit.read(0.3)
    states = [pit.read(1.2, time=pit.now + 15_000 - 3_600_000, after_s=15) for _ in range(3)]
    assert states == ["normal", "normal", "alarm"]


def test_the_time_of_a_cut_follows_a_clock_that_is_set_back():
    pit = Pit(feeds=[{"sensor": "2/1", "switch": "2/3"}], feed_grace_s=60)
    pit.read(1.6)
    for _ in range(8):
        pit.read(1.6, time=pit.now + 20_000 - 3_600_000)
    pit.read(1, point=3, kind="switch_in", time=pit.now - 3_600_000)
    assert "feed_on" in pit.kinds()


def test_points_past_the_limit_are_a_reject(monkeypatch):
    monkeypatch.setattr("processors.mine.points.MAX_POINTS", 2)
    pit = Pit()
    pit.read(0.1, point=2)
    assert pit.of(Reject) == []
    with pytest.raises(IndexError):  # It has no state.
        pit.read(0.1, point=3)
    assert [(each.cause, each.rows) for each in pit.of(Reject)] == [("too_many_points", 1)]
