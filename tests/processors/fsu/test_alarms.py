from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.events import Alarm, Retraction
from schemas.fsu.events import PairedAlarm
from tests.processors.bench import at
from tests.processors.fsu.arrivals import UnitBench, said

BEGIN, END = said("BEGIN", "07:00"), said("END", "07:30")


def spans(bench):
    """Each alarm that stands, as minutes after 07:00."""
    latest = {each.alarm_id: each for each in bench.of(PairedAlarm)}
    assert latest.keys() == {each.alarm_id for each in bench.alarms()}
    times = [(each.began_at, each.ended_at) for each in latest.values() if not each.retracted]
    minutes = [tuple(t and (t - at("2024-08-01 07:00")) // 60_000 for t in pair) for pair in times]
    return sorted(minutes, key=str)


@pytest.mark.parametrize(
    "messages", [[[BEGIN], [END]], [[END], [BEGIN]], [[END, BEGIN]], [[BEGIN], [END, BEGIN], [END]]]
)
def test_begin_and_end_make_one_alarm_in_either_order(messages):
    bench = UnitBench()
    bench.configure("开关电源", "交流输入")
    for each in messages:
        bench.report(*each)
    (alarm,) = bench.alarms()
    assert (alarm.raised_at, alarm.cleared_at) == (BEGIN.time, END.time)
    assert (alarm.subject, alarm.message) == ("01/006001/0", "开关电源 / 交流输入: 停电")
    assert (alarm.severity, alarm.source, alarm.clear_reason) == ("major", "device", "ended")
    assert len(bench.of(Alarm)) == 2
    own = bench.of(PairedAlarm)[-1]
    assert (own.serial_no, own.begin_value, own.end_value) == ("1", 1, 0)


def test_a_lone_end_is_an_alarm_that_has_ended_and_clears_no_other():
    bench = UnitBench()
    bench.report(BEGIN, said("END", "07:10", "2"), said("END", "07:20", device_id="02"))
    assert spans(bench) == [(0, None), (None, 10), (None, 20)]
    assert bench.alarms()[1].clear_reason == "ended_without_begin"


def test_a_serial_number_that_is_used_again_is_another_alarm():
    bench = UnitBench()
    for each in (BEGIN, said("BEGIN", "07:05"), END, said("BEGIN", "07:40")):
        bench.report(each)
    assert spans(bench) == [(0, 30), (40, None)]


def test_an_end_is_paired_though_the_clock_was_set_back():
    bench = UnitBench()
    bench.report(said("BEGIN", "07:05"), said("END", "07:01"))
    assert spans(bench) == [(5, 5)]


def test_a_lone_end_does_not_hide_an_alarm_that_begins_after_it():
    bench = UnitBench()
    bench.report(said("END", "07:01"))
    bench.wait(1)
    bench.report(said("BEGIN", "07:05"))
    assert spans(bench) == [(5, None), (None, 1)]


def test_an_alarm_from_a_wrong_clock_counts_from_its_arrival():
    bench = UnitBench()
    bench.report(said("BEGIN", "1970-01-01 08:01", clock_flagged=True))
    bench.wait(60)
    bench.report(said("END", "08:01"))
    assert spans(bench) == [(60, 61)]


def test_names_reach_alarms_that_came_before_the_configuration():
    bench = UnitBench()
    bench.report(BEGIN, END, said("BEGIN", "07:40", "2"))
    assert [each.message for each in bench.alarms()] == ["01 / 006001: 停电"] * 2
    bench.configure("A", "B")
    bench.configure("C", "D")
    assert [each.message for each in bench.alarms()] == ["A / B: 停电", "C / D: 停电"]


@pytest.mark.parametrize(
    ("pushed", "message"), [((None, "D"), "A / D: 停电"), (("C", None), "C / B: 停电")]
)
def test_a_push_of_only_some_names_keeps_the_others(pushed, message):
    bench = UnitBench()
    bench.configure("A", "B")
    bench.configure(*pushed)
    bench.report(BEGIN)
    assert [each.message for each in bench.alarms()] == [message]


def test_a_replay_moves_an_alarm():
    bench = UnitBench()
    first = bench.report(BEGIN)
    again = {"raw_id": first.raw_id, "revision": 1, "replayed": True}
    bench.take(Retraction(**bench.stamp(**again), first_time=BEGIN.time, last_time=BEGIN.time))
    bench.report(said("BEGIN", "07:10"), **again)
    assert spans(bench) == [(10, None)]
    assert [each.clear_reason for each in bench.alarms()] == ["revised", None]


def test_a_removed_units_alarms_are_cleared():
    bench = UnitBench(twin=False)
    bench.report(BEGIN)
    bench.registry.apply(replace(bench.registry.records["fsu"]["1"], removed=True))
    bench.machine.reconsider("1")
    bench.wait(1)
    assert [each.clear_reason for each in bench.alarms()] == ["site_removed"]


REPORTS = [
    said(flag, f"07:{minute:02}")
    for flag, minute in [("BEGIN", 0), ("END", 15), ("BEGIN", 30), ("BEGIN", 31), ("END", 45)]
]


@given(st.permutations(REPORTS + REPORTS[:3]))
def test_the_order_of_arrival_and_repeats_change_nothing(reports):
    bench = UnitBench()
    for each in reports:
        bench.report(each)
    assert spans(bench) == [(0, 15), (30, 45)]
    assert bench.open_alarms() == []
