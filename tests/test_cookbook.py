"""Each query of the cookbook gives the answer that the demo's scenes call for.

The stack is shared, so a check picks the demo's sites out of an answer.
"""

import json
import re
from collections import defaultdict
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest
from pytest import approx

from fieldstream.demo import charger, fsu, mine, vapor, water
from schemas.vapor.site import Station
from simulators.fsu.plant import VOLTAGE
from simulators.vapor.monitor import Monitor, refuel
from tests.live import eventually, unique

PAGE = (Path(__file__).parents[1] / "docs" / "cookbook.md").read_text("utf-8")
RECIPES = dict(re.findall(r"\n\n([^#`\n][^?`]+)\?[^#]*?```sql\n(.+?)```", PAGE, re.S))
CHECKS = {}
STATION = Station(id=vapor.FAILING, key="k" * 16)


def answers(words):
    (question,) = (each for each in RECIPES if words in each)
    return lambda check: CHECKS.setdefault(question, check)


def of(rows, *names, column=0):
    return [each for each in rows if each[column] in names]


@answers("Which guns are in pre-warning")
async def failing_guns(rows, _):
    assert [(s, gun, *rest) for s, gun, _, *rest in of(rows, *vapor.STATIONS)] == [
        (vapor.FAILING, "3", "alarm", 8)
    ]


@answers("report that all is well")
async def false_reports(rows, _):
    assert [each[:3] for each in of(rows, *vapor.STATIONS)] == [(vapor.FAILING, "3", 8)]


@answers("How much fuel")
async def fuel(rows, _):
    sent = [refuels for kind, refuels in vapor._backlog(STATION) if kind == "03"]
    litres = [[sum(float(each[name]) for each in day) for name in ("YLL", "QLL")] for day in sent]
    assert [each[1:] for each in rows] == [
        (21, approx(sold, abs=0.51), approx(back / sold, abs=0.0051)) for sold, back in litres
    ]


@answers("begin, worsen and end")
async def alarm_steps(rows, _):
    rows = [each for each in rows if each[1] != "offline"]  # Half an hour after the scenes.
    assert [each[:5] for each in rows] == [
        ("gun 3", "al_ratio", "derived", "raised", "warning"),
        ("gun 3", "al_ratio", "derived", "changed", "major"),
        ("gun 3", "refuel_in_alarm", "derived", "raised", "major"),
    ]
    assert (rows[0][5].time(), rows[1][5] - rows[0][5]) == (time(15, 59, 59), timedelta(6))


@answers("each point of a mine")
async def points(rows, _):
    assert [each[:7] for each in rows] == [(2, 1, "工作面", 0.61, "%", "normal", False)]


@answers("peak in each minute")
async def peaks(rows, demo):
    ((last,),) = await demo.rows(
        f"SELECT max(time) FROM mine_readings WHERE site_id = '{mine.NAME}'"
    )
    minutes = defaultdict(list)
    for back, value in enumerate(reversed(mine.METHANE)):
        minutes[(last - timedelta(seconds=20 * back)).replace(second=0)].append(value)
    assert rows == [(minute, max(values)) for minute, values in sorted(minutes.items())]


@answers("How high did each point")
async def days(rows, _):
    """Two days, if the scene spans midnight."""
    counts = [sum(each[n] for each in rows) for n in range(5, 9)]
    over = [n for n, each in enumerate(mine.METHANE) if each >= 1]
    cut = next(n for n, each in enumerate(mine.METHANE) if each >= 1.5)
    assert max(each[3] for each in rows) == max(mine.METHANE)
    assert counts == [1, 20 * len(over), 1, 20 * (over[-1] + 1 - cut)]


@answers("lack the most data")
async def lacking(rows, _):
    sent = (rows for kind, rows in vapor._backlog(STATION) if kind in ("03", "04"))
    hours = {row["DATE"][:10] for rows in sent for row in rows}
    ((_, _, got, due),) = of(rows, vapor.FAILING)
    assert got - len(hours) in (0, 1) and due > 9 * 24  # One more, if an hour has ended since.


@answers("raise the most alarms")
async def noisy(rows, _):
    assert (1, 4 * 20 * 60) in [(each[2], each[4]) for each in of(rows, fsu.UNIT)]


@answers("an inspector")
async def findings(rows, _):
    assert [each[1] for each in of(rows, "青山 Qingshan")] == ["feed_on", "state_mismatch"]


@answers("each station earn")
async def revenue(rows, demo):
    """Energy and service, in fen: 1850 + 438 + 1238, 294 + 319 + 665, and 175 + 250."""
    (others,) = await demo.rows(
        "SELECT count(), sum(energy_wh) / 1000, sum(total_fen) / 100 FROM charger_sessions"
        f" WHERE station = '{charger.DC.station}' AND NOT ({charger.OURS})"
    )
    totals = [sum(each[n] for each in of(rows, charger.DC.station)) for n in (2, 3, 4)]
    assert [a - (b or 0) for a, b in zip(totals, others, strict=True)] == approx([3, 43.05, 52.29])


@answers("bills need a look")
async def bills(rows, _):
    ours = of(rows, charger.DC.id, charger.AC.id)
    assert [(each[0], *each[2:5]) for each in ours] == [(charger.AC.id, "****5678", 425, 425)]


@answers("each port doing")
async def ports(rows, _):
    ours = of(rows, charger.DC.name, charger.AC.name)
    assert [(name, port, status) for name, port, _, status, _ in ours] == [
        (charger.DC.name, 1, "charging"),  # As last measured.
        (charger.AC.name, 1, "charging"),
    ]


@answers("how long did they last")
async def mains(rows, _):
    ((_, _, signal, *count_and_seconds),) = of(rows, fsu.UNIT)
    assert ("Mains failure" in signal, count_and_seconds) == (True, [1, 4 * 20 * 60])


@answers("least available")
async def availability(rows, _):
    ((_, pct, outages),) = of(rows, fsu.UNIT)
    assert 0 < pct < 100
    assert outages in (1, 2)  # The second begins when the scene ends.


@answers("How low did each signal")
async def lowest(rows, _):
    assert [each[3] for each in of(rows, VOLTAGE[1], column=1)] == [47.6]


@answers("turbidity readings")
async def turbidity(rows, _):
    assert rows == [(water.ID, "plant", 11, 45)]  # 0.3, 0.3, 0.3, 0.4 and 0.8 of the eleven.


@answers("How much water")
async def volume(rows, _):
    ours = of(rows, water.ID)  # Two days, if the scene spans midnight.
    assert {each[1:3] for each in ours} == {("plant", "meter")}
    assert sum(each[4] for each in ours) == approx(10 * 1.5)


@answers("whatever its protocol")
async def readings(rows, _):
    found = {(site, signal): rest for _, site, signal, _, _, *rest in rows}
    assert found[mine.NAME, "analog 2/1"] == [0.42, 1.74, 11]
    assert found[water.ID, "plant.turb"] == [0.3, 3.1, 11]
    assert found[fsu.UNIT, f"{VOLTAGE[0]}/{VOLTAGE[1]}/0"][:2] == [47.6, 53.5]
    assert found[charger.AC.id, "port 1/voltage"][:2] == [220, 220]
    assert found[vapor.FAILING, "emission_concentration"][:2] == [900, 900]


@answers("last heard")
async def accounted_for(rows, _):
    # On each of ten days, three messages with 21 refuels, 3 samples and a report.
    assert [each[3:] for each in of(rows, "10101010002", column=1)] == [(30, 250, 0)]


@answers("Who changed")
async def settings(rows, _):
    ((_, by, since, until, given),) = rows
    assert (by, since, until) == ("demo", None, None)
    assert json.loads(given) == {
        "id": vapor.FAILING,
        "name": "南山 Nanshan",
        "day_closes_after_s": 0,
    }


@answers("Who sent which command")
async def commands(rows, _):
    assert {each[2:6] for each in of(rows, "demo", column=1)} >= {
        ("vapor", vapor.FAILING, "shut-guns", "succeeded"),
        ("charger", charger.DC.id, "start", "succeeded"),
        ("charger", charger.DC.id, "stop", "succeeded"),
        ("water", water.ID, "set", "succeeded"),
    }


def test_each_recipe_has_a_check():
    assert len(RECIPES) == PAGE.count("```sql")
    assert CHECKS.keys() == RECIPES.keys()


@pytest.mark.parametrize("question", CHECKS, ids=lambda each: CHECKS[each].__name__)
async def test_a_recipe_gives_its_answer(demo, question):
    async def fault():
        """None once the last of the scenes' rows is stored."""
        try:
            await CHECKS[question](await demo.rows(RECIPES[question]), demo)
        except (AssertionError, ValueError, KeyError) as error:
            return error
        return None

    await eventually(fault, lambda found: found is None, 20)


async def test_a_gun_stays_in_alarm_through_a_day_that_is_not_judged(stack, http):
    await stack.register(station := Station(id=unique(), key="k" * 16))
    first = datetime.now(station.zone).replace(hour=8) - timedelta(days=4)
    days = {"1": ([0.5] * 5, [0.5] * 2), "2": ([0.5] * 5, [1.1] * 5)}
    rows = [
        refuel(first + timedelta(days=day, hours=hour), gun, ratio, 30)
        for gun, both in days.items()
        for day, ratios in enumerate(both)
        for hour, ratio in enumerate(ratios)
    ]
    await Monitor(http, stack.endpoints["vapor"], station).send("03", rows)
    await stack.until(f"SELECT count() FROM vapor_al_daily WHERE site_id = '{station.id}'", [(4,)])
    found = await stack.rows(next(iter(RECIPES.values())))
    assert of(found, station.id) == [(station.id, "1", first.date(), "alarm", 1)]
