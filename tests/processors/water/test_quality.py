from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldstream.sdk.testing import at
from schemas.events import Alarm
from schemas.water.events import LimitsApplied
from tests.processors.water.works import Works

START, MINUTE = at("2024-08-01 05:00:00"), 60_000


def outlet(**settings):
    works = Works(**settings)
    works.define()
    return works


def minutes(values, first=0):
    return [(START + n * MINUTE, each) for n, each in enumerate(values, first)]


def spans(works):
    return [
        (*(t and (t - START) // MINUTE for t in (a.raised_at, a.cleared_at)), a.peak, a.timeliness)
        for a in works.alarms("water_quality")
        if a.clear_reason != "revised"
    ]


def test_dips_do_not_hide_an_excursion():
    works = outlet()
    works.send(minutes([3, 3, 3, 3, 0.9] * 12 + [0.9] * 5))
    # Four minutes, four more, and two of the third run make ten.
    assert spans(works) == [(12, 59, 3, "late")]


def test_spikes_far_apart_raise_nothing():
    works = outlet()
    works.send(minutes([3, 3, *[0.9] * 6] * 20))
    assert spans(works) == []


@given(st.lists(st.sampled_from([0.5, 2, 3, 4]), min_size=1, max_size=60), st.data())
def test_any_batching_and_any_repeat_give_the_same_history(values, data):
    whole, apart, readings = outlet(), outlet(), minutes(values)
    whole.send(readings)
    cuts = sorted(data.draw(st.sets(st.integers(1, len(values)))) | {0, len(values)})
    for start, end in pairwise(cuts):
        apart.send(readings[start:end])
    apart.send(readings)
    steps = [
        [(a.alarm_id, a.change, a.changed_at, a.peak, a.peak_at) for a in works.of(Alarm)]
        for works in (whole, apart)
    ]
    assert steps[0] == steps[1]


def test_an_excursion_that_comes_late_is_recorded_and_moves_nothing():
    works = outlet()
    works.send(minutes([0.2], 170))
    works.send(minutes([0.2, 2, 2, 5, 2, 2, 2, 2, 0.2], 160))
    assert spans(works) == [(166, 168, 2, "late")]
    assert works.open_alarms() == []


def test_a_reading_is_held_to_the_limit_of_its_own_time():
    works = outlet(hold_s=0)
    works.configure("2024-08-01 05:02", turbidity_max=3)
    works.send(minutes([2, 2, 2, 2]))
    assert spans(works) == [(0, 2, 2, "late")]


@pytest.mark.parametrize(
    ("settings", "chlorine", "limits", "kinds"),
    [
        ({}, True, "tap", ["water_quality"] * 2),
        ({}, False, "none", ["no_limit"]),
        ({"tap_devices": "d_1"}, False, "tap", ["water_quality"]),
        ({"raw_devices": "d_1"}, True, "none", []),
    ],
)
def test_a_wtp_device_is_judged_or_is_seen_not_to_be(settings, chlorine, limits, kinds):
    works = Works(**settings)
    works.define("turb", "wtp")
    if chlorine:
        works.define("ch", "wtp", "cl", 8)
        works.send(minutes([0] * 6), "d_1.cl")
    works.send(minutes([8] * 6))
    assert [each.kind for each in works.open_alarms()] == kinds
    assert {each.limits for each in works.of(LimitsApplied)} == {limits}


def test_an_alarm_says_how_long_the_limit_was_passed():
    works = outlet(hold_s=180)
    works.send(minutes([3] * 4))
    assert works.of(Alarm)[0].values["minutes"] == "3"
