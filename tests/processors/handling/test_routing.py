import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.notices import Notification
from tests.processors.handling.room import ESCALATING, GAS, Room


def test_gas_at_night_is_told_escalated_and_kept():
    room = Room(ESCALATING)
    room.alarm("a")
    room.wait(10)
    room.alarm("a", "critical", peak=2.4)
    room.wait(20)
    room.clear("a")
    room.wait(3600, step=10)
    assert room.told() == [(0, "raised"), (10, "worse"), (90, "cleared")]
    assert room.told("chief") == [(300, "escalated")]
    last = room.of(Notification)[-1]
    assert (last.severity, last.site_name, last.alarms[0].peak) == ("critical", "南山矿", 2.4)
    assert (last.language, last.timezone) == ("zh", "Asia/Shanghai")
    assert list(room.unhandled) == ["a"]


def test_acknowledging_one_alarm_of_an_incident_stops_its_escalation():
    room = Room(ESCALATING)
    room.alarm("ours")
    room.alarm("theirs", kind="reported_alarm", source="device")
    room.act("ack", "ours")
    room.wait(3600, step=60)
    assert (room.told("chief"), list(room.unhandled)) == ([], ["theirs"])
    assert {each.group_id for each in room.of(Notification)} == {"ours"}
    assert [each.alarm_id for each in room.of(Notification)[-1].alarms] == ["ours", "theirs"]


@pytest.mark.parametrize("then", [{"severity": "critical"}, {"kind": "feed_on"}])
def test_an_acknowledgement_does_not_answer_for_what_comes_after(then):
    room = Room(ESCALATING)
    room.alarm("a")
    room.act("ack", "a")
    room.wait(600, step=60)
    room.alarm("a" if "severity" in then else "b", **then)
    room.wait(600, step=60)
    assert room.told("chief") == [(900, "escalated")]


@pytest.mark.parametrize(("severity", "told"), [("major", []), ("critical", [(310, "escalated")])])
def test_only_a_critical_repeat_needs_an_answer_of_its_own(severity, told):
    room = Room(ESCALATING)
    room.alarm("a", severity)
    room.act("ack", "a")
    room.clear("a")
    room.wait(10)
    room.alarm("b", severity)
    room.wait(600, step=10)
    assert room.told("chief") == told


def test_those_who_heard_the_escalation_hear_the_end():
    room = Room(ESCALATING)
    room.alarm("a")
    room.wait(600, step=60)
    room.clear("a")
    room.wait(600, step=60)
    assert room.told("chief") == [(300, "escalated"), (660, "cleared")]


def test_a_sensor_that_hovers_for_seven_minutes_makes_three_notices():
    room = Room(ESCALATING)
    for number in range(20):
        room.alarm(f"ours{number}")
        room.alarm(f"theirs{number}", kind="reported_alarm")
        if number == 0:
            room.act("ack", "ours0")
        room.wait(10, step=10)
        room.clear(f"ours{number}")
        room.clear(f"theirs{number}")
        room.wait(11, step=11)
    room.wait(900, step=10)
    # Of two at one moment, the second outdates the first.
    assert room.told() == [*[(0, "raised")] * 2, *[(21, "flapping")] * 2, (710, "cleared")]
    assert [each.cleared_at for each in room.of(Notification)[3].alarms] == [None, None]
    assert room.of(Notification)[-1].since == room.began
    assert (room.of(Notification)[-1].raisings, room.told("chief")) == (20, [])


def test_flapping_hides_neither_a_worse_alarm_nor_one_that_stays():
    room = Room()
    for name, severity in ("a", "major"), ("b", "major"), ("c", "critical"), ("d", "critical"):
        room.alarm(name, severity)
        room.wait(10)
        room.clear(name)
    room.alarm("e")
    room.wait(400, step=10)
    assert room.told() == [
        (0, "raised"), (10, "flapping"), (20, "worse"), (30, "flapping"), (340, "still_open")
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("acknowledged", "peak", "last"),
    [(False, 1.8, (10, "flapping")), (False, 3.8, (20, "worse")), (True, 1.8, (20, "raised"))],
)
def test_a_critical_repeat_is_told_if_it_is_much_worse_or_was_answered(acknowledged, peak, last):
    room = Room()
    for name, value in ("a", 1.6), ("b", 1.7), ("c", peak):
        room.alarm(name, "critical", limit=1.5, peak=value)
        if acknowledged:
            room.act("ack", name)
        room.wait(10)
        room.clear(name)
    assert room.told()[-1] == last


def test_an_alarm_that_is_always_open_does_not_swallow_its_subjects_next_ones():
    room = Room()
    room.alarm("fault", kind="sensor_fault")
    for name in "ab":
        room.wait(3600, step=60)
        room.alarm(name)
        room.clear(name)
    assert room.told() == [(0, "raised"), (3600, "raised"), (3660, "cleared"), (7200, "raised")]


@pytest.mark.parametrize(
    ("route", "told"),
    [
        ({"labels": {"district": "南山"}, "protocol": "mine", "sites": "m"}, True),
        ({"labels": {"district": "北山"}}, False),
        ({"labels": {"district": "南山", "company": "甲"}}, False),
        ({"protocol": "vapor, water"}, False),
        ({"sites": ["other"]}, False),
        ({"severity": "critical"}, False),
        ({"kinds": ["offline"]}, False),
    ],
)
def test_a_route_picks(route, told):
    room = Room(GAS | route)
    room.alarm("a")
    assert bool(room.told()) == told


def test_two_routes_to_one_channel_tell_it_once():
    room = Room(GAS, {"id": "all", "to": "duty, office", "language": "en", "timezone": "UTC"})
    room.alarm("a")
    assert [(e.channel, e.language, e.timezone) for e in room.of(Notification)] == [
        ("duty", "en", "UTC"),
        ("office", "en", "UTC"),
    ]


def test_one_that_eases_below_the_route_is_still_heard_to_clear():
    room = Room()
    room.alarm("a")
    room.alarm("a", "info")
    room.clear("a")
    room.wait(60)
    assert room.told() == [(0, "raised"), (60, "cleared")]


def test_a_replay_wakes_nobody():
    room = Room(ESCALATING)
    room.alarm("open", "critical", timeliness="replayed")
    room.alarm("past", "critical", timeliness="replayed", kind="other")
    room.clear("past")
    room.wait(600, step=10)
    assert (room.of(Notification), list(room.open)) == ([], ["open"])


@pytest.mark.parametrize("how", ["outage", "late"])
def test_after_a_backlog_open_alarms_are_told_and_cleared_ones_are_missed(how):
    room = Room(ESCALATING | {"severity": "info"})
    old = {"received_at": room.now - 60_000} if how == "outage" else {"timeliness": "late"}
    for name, severity in ("open", "major"), ("grave", "major"), ("slight", "warning"):
        room.alarm(name, severity, subject=name, **old)
    room.wait(1)
    room.clear("grave", **old)
    room.clear("slight", **old)
    room.wait(400)
    assert [(e.subject, e.reason, e.at - room.began) for e in room.of(Notification)] == [
        ("open", "raised", 5000),
        ("grave", "missed", 6000),
        ("open", "escalated", 305_000),
    ]


@pytest.mark.parametrize("action", ["ack", "close"])
@pytest.mark.parametrize(("cleared", "reason"), [(True, "missed"), (False, "raised")])
def test_an_alarm_that_is_answered_during_a_backlog_is_still_told(action, cleared, reason):
    room = Room(ESCALATING)
    old = {"received_at": room.now - 60_000}
    room.alarm("gas", "critical", **old)
    if cleared:
        room.clear("gas", **old)
    room.wait(1)
    room.act(action, "gas")
    room.wait(30)
    assert [(e.channel, e.reason) for e in room.of(Notification)] == [("duty", reason)]


STEPS = st.lists(
    st.tuples(
        st.sampled_from(["major", "critical", "clear", "ack", "shelve", "window"]),
        st.sampled_from(["threshold", "feed_on"]),
        st.sampled_from([0, 20, 100, 400]),
    ),
    max_size=12,
)


@given(STEPS)
def test_whatever_people_do_a_critical_alarm_is_told_and_every_story_ends(steps):
    room, current = Room(ESCALATING, twin=False), {}
    for number, (what, kind, seconds) in enumerate(steps):
        if what in ("major", "critical"):
            room.alarm(current.setdefault(kind, str(number)), what, kind=kind)
        elif what == "window":
            room.window(300, window_id=str(number))
        elif kind in current and what == "clear":
            room.clear(current.pop(kind))
        elif kind in current:
            room.act(what, current[kind], until=room.now + 300_000)
        if what == "critical":
            last = [each for each in room.of(Notification) if each.channel == "duty"][-1]
            assert last.severity == "critical"
            assert last.reason not in ("cleared", "missed") or any(
                each.cleared_at is None for each in last.alarms
            )
        room.wait(seconds, step=20)
    for each in current.values():
        room.clear(each)
    room.wait(900, step=60)
    for last in {(e.channel, e.group_id): e for e in room.of(Notification)}.values():
        assert all(each.cleared_at for each in last.alarms)
    assert not room.open
