import cProfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldstream.sdk.testing import at
from processors.fsu.alarms import History
from processors.fsu.pairing import Said, pairs_of
from schemas.events import Alarm, Retraction
from schemas.fsu.events import DeviceList, PairedAlarm
from tests.processors.fsu.arrivals import UnitBench, said

ENDED = "Cleared (the unit reports its end): "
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
    assert (alarm.subject, alarm.message) == ("01/006001/0", ENDED + "开关电源 / 交流输入: 停电")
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
    assert [each.message for each in bench.alarms()] == [
        ENDED + "01 / 006001: 停电",
        "01 / 006001: 停电",
    ]
    bench.configure("A", "B")
    bench.configure("C", "D")
    assert [each.message for each in bench.alarms()] == [ENDED + "A / B: 停电", "C / D: 停电"]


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


def reuses(count):
    """An alarm of 1 s in every 2 s, all under one serial number."""
    start = at("2024-08-01 05:00:00")
    return [replace((BEGIN, END)[n % 2], time=start + 1000 * n) for n in range(2 * count)]


def calls(work):
    """The cost of some work, as a count that no other load on the machine changes."""
    with cProfile.Profile() as profile:
        work()
    return sum(each.callcount for each in profile.getstats())


@pytest.mark.parametrize("rows_a_message", [1, 4000])
def test_reusing_a_serial_number_costs_no_more_each_time(rows_a_message):
    def cost(count):
        bench, reports = UnitBench(twin=False), reuses(count)
        starts = range(0, len(reports), rows_a_message)
        spent = calls(lambda: [bench.report(*reports[n : n + rows_a_message]) for n in starts])
        assert [each.cleared_at - each.raised_at for each in bench.alarms()] == [1000] * count
        return spent

    assert cost(400) < 4.5 * cost(100)


def test_one_more_use_of_a_serial_number_does_not_pair_the_others_again():
    def cost(count):
        bench, reports = UnitBench(twin=False), reuses(count + 1)
        bench.report(*reports[:-2])
        return calls(lambda: bench.report(*reports[-2:]))

    assert cost(2000) < 1.5 * cost(20)


def test_the_old_alarms_of_a_serial_number_in_use_are_forgotten():
    bench = UnitBench()
    bench.report(*reuses(50))
    bench.jump("2024-11-01 08:00:00")
    bench.report(said("BEGIN", "2024-11-01 07:00"))
    bench.report(said("END", "2024-11-01 07:30"))
    assert [each.clear_reason for each in bench.alarms()] == ["ended"] * 51
    pages = bench.machine.world.pages
    assert len(pages.read("1", *pages.names("1"), History).serials["1"].reports) == 4


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 40), st.booleans()), max_size=25))
def test_pairing_report_by_report_is_pairing_them_all_at_once(steps):
    bench, standing = UnitBench(twin=False), {}
    for ended, minute, retracts in steps:
        bench.now += 1
        if retracts and standing:
            event, _ = standing.pop(list(standing)[minute % len(standing)])
            again = {"raw_id": event.raw_id, "received_at": event.received_at, "revision": 1}
            bench.take(Retraction(**bench.stamp(**again), first_time=0, last_time=0))
        else:
            row = said("END" if ended else "BEGIN", f"07:{minute:02}")
            told = Said(row.time, ended, row.time, bench.now, *[None] * 5)
            standing.setdefault((ended, minute), (bench.report(row), told))
    expected = [
        (begin and begin.at, end and max(end.at, (begin or end).at))
        for begin, end in pairs_of(told for _, told in standing.values())
    ]
    latest = {each.alarm_id: each for each in bench.of(PairedAlarm)}.values()
    found = [(each.began_at, each.ended_at) for each in latest if not each.retracted]
    assert sorted(found, key=str) == sorted(expected, key=str)


AGAIN = [said("BEGIN", "07:40", "2"), said("END", "07:50", "2")]


@given(st.permutations([BEGIN, *AGAIN]))
def test_an_alarm_whose_end_was_lost_ends_when_it_begins_again(reports):
    bench = UnitBench()
    for each in reports:
        bench.report(each)
    assert spans(bench) == [(0, 40), (40, 50)]
    assert {each.clear_reason for each in bench.alarms()} == {"end_lost", "ended"}
    bench.report(END)
    assert spans(bench) == [(0, 30), (40, 50)]


def test_another_sort_of_alarm_on_the_point_ends_none():
    bench = UnitBench()
    bench.report(BEGIN, *(replace(each, level=1) for each in AGAIN))
    assert spans(bench) == [(0, None), (40, 50)]


def test_a_device_that_leaves_ends_its_open_alarms_and_no_others():
    bench = UnitBench()
    bench.configure("开关电源", "交流输入")
    bench.report(BEGIN, END, said("BEGIN", "07:40", "2"))
    before = len(bench.of(PairedAlarm))
    bench.now += 1000
    bench.take(DeviceList(**bench.stamp(), device_ids=["02"]))
    assert [each.serial_no for each in bench.of(PairedAlarm)[before:]] == ["2"]
    assert bench.open_alarms() == []


def test_a_repeat_publishes_nothing():
    bench = UnitBench()
    bench.report(BEGIN)
    bench.report(said("BEGIN", "07:05"))
    assert len(bench.of(PairedAlarm)) == 1
