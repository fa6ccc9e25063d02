from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldstream.sdk.testing import Bench
from ingress.arrival import Arrival
from ingress.vapor import business
from processors.vapor import PROCESSORS
from schemas.events import Alarm, Command, Reject, Retraction
from schemas.vapor.events import AlDay, EnvironmentDay
from schemas.vapor.site import Station
from simulators.vapor.monitor import rows_xml

FIRST = date(2024, 7, 1)
GOOD, BAD = [1.1] * 5, [0.8] * 5


def stamp(day, second=0):
    return (
        f"{FIRST + timedelta(day):%Y%m%d}{second // 3600:02}{second // 60 % 60:02}{second % 60:02}"
    )


def refuels(day, ratios, litres=30, start=0):
    row = {"JYJID": 1, "JYQID": 1, "YLL": litres}
    return [row | {"DATE": stamp(day, 36000 + start + n), "AL": r} for n, r in enumerate(ratios)]


class Forecourt(Bench):
    def __init__(self, now="2024-08-01 08:00:00", **settings):
        self.station = Station(id="1", key="k" * 16, **settings)
        super().__init__(PROCESSORS[0], self.station, now=now)

    def send(self, kind, rows):
        self.now += 1
        arrival = Arrival(b"", site_id="1", received_at=self.now)
        events = business.decode(kind, rows_xml(rows).encode(), self.station, arrival).events
        self.take(*events)
        return events[0]

    def days(self, *ratios):
        self.send("03", [row for day, each in enumerate(ratios) for row in refuels(day, each)])
        return self.states()

    def daily(self, kind=AlDay):
        latest = {each.day: each for each in self.of(kind)}
        return [each for _, each in sorted(latest.items()) if not each.retracted]

    def states(self, kind=AlDay):
        return [each.state for each in self.daily(kind)]


@pytest.mark.parametrize(
    ("ratios", "state"),
    [
        ([0.9, 0.9, 1.3, 1.3, 1.1], "normal"),
        ([0.89, 0.89, 1.1, 1.1, 1.1], "prewarning"),
        ([1.31, 1.31, 1.1, 1.1, 1.1], "prewarning"),
        ([0.8] * 2 + [1.1] * 6, "normal"),  # Exactly 25%.
        ([0.8] * 2 + [1.1] * 5, "prewarning"),
        ([0.59, 0.59, 0.59, 1.51, 1.51], "alarm"),
        ([0.59] * 4 + [0.6], "prewarning"),
        ([1.51] * 4 + [1.5], "prewarning"),
        ([0.1] * 4, "not_judged"),
    ],
)
def test_one_day(ratios, state):
    assert Forecourt().days(ratios) == [state]


@pytest.mark.parametrize(("litres", "valid"), [(15, 5), (14.9, 0)])
def test_a_valid_refuel(litres, valid):
    court = Forecourt()
    court.send("03", refuels(0, BAD, litres))
    assert court.daily()[0].valid_refuels == valid


def test_seven_days_are_an_alarm_and_one_good_day_clears_it():
    court = Forecourt()
    assert court.days(*[BAD] * 6) == ["prewarning"] * 6
    assert court.days(*[BAD] * 7)[-1] == "alarm"
    assert court.days(*[BAD] * 7, GOOD)[-1] == "normal"
    changes = [(each.change, each.severity) for each in court.of(Alarm) if each.kind == "al_ratio"]
    assert changes == [("raised", "warning"), ("changed", "major"), ("cleared", "major")]
    assert [each.kind for each in court.alarms()] == ["al_ratio", "refuel_in_alarm"]


def test_too_few_refuels_carry_over_and_the_streak_waits():
    court = Forecourt()
    court.days(BAD, [0.8] * 3, [], [1.1] * 2, GOOD)
    assert [(d.state, d.valid_refuels, d.out_of_band, d.streak_days) for d in court.daily()] == [
        ("prewarning", 5, 5, 1),
        ("not_judged", 3, 3, 1),
        ("prewarning", 5, 3, 2),
        ("normal", 5, 0, 0),
    ]


def test_late_refuels_revise_their_day_and_the_streak_and_a_replay_takes_them_back():
    court = Forecourt()
    court.days(*[BAD] * 8)
    late = court.send("03", refuels(3, [1.1] * 15, start=100))
    assert [each.streak_days for each in court.daily()] == [1, 2, 3, 0, 1, 2, 3, 4]
    assert [each.severity for each in court.open_alarms()] == ["warning"]
    replay = court.stamp(
        raw_id=late.raw_id, received_at=late.received_at, revision=1, replayed=True
    )
    court.take(Retraction(**replay, first_time=late.time[0], last_time=late.time[-1]))
    assert [each.streak_days for each in court.daily()] == [1, 2, 3, 4, 5, 6, 7, 8]
    assert [each.severity for each in court.open_alarms("al_ratio")] == ["major"]


WEEK = [BAD, [0.8, 1.1], [1.1] * 3, *[[0.5] * 5] * 2, GOOD]
ROWS = [row for day, each in enumerate(WEEK) for row in refuels(day, each)]


@given(st.permutations(ROWS + ROWS[::3]), st.integers(3, 20))
def test_order_repeats_and_batches_change_no_verdict(rows, size):
    court = Forecourt()
    for start in range(0, len(rows), size):
        court.send("03", rows[start : start + size])
    assert [(d.state, d.valid_refuels, d.streak_days) for d in court.daily()] == [
        ("prewarning", 5, 1),
        ("not_judged", 2, 1),
        ("normal", 5, 0),
        ("alarm", 5, 1),
        ("alarm", 5, 2),
        ("normal", 5, 0),
    ]
    assert court.open_alarms("al_ratio") == []


@pytest.mark.parametrize("shut_on_alarm", [False, True])
def test_a_day_closes_though_the_station_is_silent(shut_on_alarm):
    court = Forecourt("2024-07-01 12:00:00", shut_on_alarm=shut_on_alarm)
    court.days([0.5] * 5)
    court.jump("2024-07-02 00:09:59")
    assert court.states() == []
    court.wait(1)
    assert court.states() == ["alarm"]
    assert [each.args for each in court.of(Command)] == [{"guns": "1"}] * shut_on_alarm


def test_a_wrong_clock_closes_no_day():
    court = Forecourt("2024-07-01 12:00:00")
    court.send("03", refuels(0, BAD) + refuels(400, BAD))
    court.jump("2026-01-01 00:00:00")
    assert [each.day for each in court.daily()] == [FIRST]


def test_a_streak_and_its_alarm_outlive_the_days_that_are_forgotten():
    court = Forecourt("2024-07-01 12:00:00")
    for day in range(100):
        court.jump(f"{FIRST + timedelta(day)} 12:00:00")
        court.send("03", refuels(day, BAD))
    assert court.daily()[-1].streak_days == 99
    assert len(court.alarms("al_ratio")) == len(court.open_alarms("refuel_in_alarm")) == 1
    assert len(court.machine.world.pages.names("1")) < 97


def pressures(day, pa, seconds):
    return [{"DATE": stamp(day, at), "YGYL": pa} for at in [*range(0, seconds, 3000), seconds]]


@pytest.mark.parametrize(
    ("pa", "seconds", "state"),
    [
        (50, 43200, "normal"),
        (50, 43201, "prewarning"),
        (-50, 43201, "prewarning"),
        (50.1, 50000, "normal"),
    ],
)
def test_zero_pressure(pa, seconds, state):
    court = Forecourt()
    court.send("04", pressures(0, pa, seconds))
    assert court.states(EnvironmentDay) == [state]


def test_zero_pressure_must_be_on_end_and_alarms_after_seven_days():
    court = Forecourt()
    court.send("04", [*pressures(0, 0, 80000), {"DATE": stamp(0, 40000), "YGYL": 300}])
    for day in range(1, 8):
        court.send("04", pressures(day, 0, 50000))
    assert court.states(EnvironmentDay) == ["normal", *["prewarning"] * 6, "alarm"]


@pytest.mark.parametrize(
    ("ppms", "states"),
    [
        ([3999, 4000, 7999, 8000, 10], "normal prewarning prewarning alarm normal"),
        ([4000] * 7, "prewarning " * 6 + "alarm"),
    ],
)
def test_emission(ppms, states):
    court = Forecourt()
    court.send("04", [{"DATE": stamp(day, 60), "HCLND": ppm} for day, ppm in enumerate(ppms)])
    assert court.states(EnvironmentDay) == states.split()


def test_the_stations_own_report_stands_beside_ours():
    court = Forecourt()
    court.days(BAD)
    for day, (al, tightness) in enumerate([("1:0;", "1"), ("1:2;", "2"), ("N", "N")]):
        court.send("02", [{"DATE": stamp(day, 86399), "AL": al, "MB": tightness}])
    assert (court.daily()[0].state, court.daily()[0].reported_state) == ("prewarning", "normal")
    theirs = [(a.kind, a.severity) for a in court.open_alarms() if a.source == "device"]
    assert sorted(theirs) == [("al_ratio", "major"), ("tightness", "major")]
    court.send("02", [{"DATE": stamp(3, 86399), "AL": "1:0;", "MB": "0"}])
    assert [each.source for each in court.open_alarms()] == ["derived"]


def test_a_fault_is_open_until_the_station_says_there_is_none():
    court = Forecourt()
    court.send("05", [{"DATE": stamp(0), "TYPE": "000000"}, {"DATE": stamp(1), "TYPE": "094003"}])
    assert [each.subject for each in court.open_alarms()] == ["fault 094003"]
    court.send("05", [{"DATE": stamp(2), "TYPE": "000000"}])
    assert court.open_alarms() == []


def test_a_gun_that_refuels_while_shut():
    court, gun = Forecourt(), {"JYJID": 1, "JYQID": 1, "EVENT": 1}
    court.send("03", refuels(0, GOOD))
    court.send("06", [gun | {"DATE": stamp(0, 50000), "OPERATE": 0}])
    court.send("06", [gun | {"DATE": stamp(1), "OPERATE": 1}])  # The empty word of every midnight.
    assert court.alarms() == []
    court.send("03", refuels(1, GOOD))
    assert [each.kind for each in court.open_alarms()] == ["refuel_while_shut"]
    court.send("06", [gun | {"DATE": stamp(1, 50000), "OPERATE": 1}])
    assert [each.clear_reason for each in court.alarms()] == ["gun_enabled"]


def test_days_with_no_samples_break_a_streak():
    court = Forecourt()
    court.send("04", [{"DATE": stamp(2 * day, 60), "HCLND": 4100} for day in range(8)])
    assert court.states(EnvironmentDay) == ["prewarning"] * 8


def test_the_ninetieth_closed_day_can_be_revised_and_the_one_before_cannot():
    forecourt = Forecourt()
    forecourt.days(GOOD)
    # 31 July is the last closed day, and day 30.
    forecourt.send("03", refuels(30 - 89, BAD) + refuels(30 - 90, BAD[:2]))
    assert [(each.cause, each.rows) for each in forecourt.of(Reject)] == [("too_old", 2)]
    assert forecourt.daily()[0].day == date(2024, 5, 3)
