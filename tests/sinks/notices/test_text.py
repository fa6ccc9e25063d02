import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.notices import Notice
from schemas.serde import encode
from schemas.words import severity_name
from sinks.notices import records, text
from sinks.notices.entry import Entry
from sinks.notices.plain import plain
from tests.sinks.notices.news import URL, alarm, news


def entry(*args, untold=False, **more):
    made = news(*args, **more)
    return Entry(made, made.reason, 0, untold, urgent=False)


def test_a_notice_says_what_where_how_much_and_since_when():
    assert text.single(entry("a/1", "critical"), URL + "/", 2048).splitlines() == [
        f"【{severity_name('critical', 'zh')}】甲烷超限a/1。",
        "地点：矿a · 工作面",
        "甲烷超限a/1（数值 1.62，限值 1，峰值 2.4）",
        "开始：2026-03-01 00:00:00（北京时间）",
        "Fieldstream 详情：https://fs.example.com/#/alarms/a%2F1",
    ]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"reason": "flapping", "raisings": 7}, "已反复报警 7 次"),
        ({"reason": "escalated"}, "无人确认"),
        ({"reason": "cleared"}, "】已解除"),
        ({"reason": "cleared"}, "解除：2026-03-01 00:01:30"),
        ({"reason": "cleared", "untold": True}, "补报"),
        ({"reason": "escalated", "language": "en"}, "Unacknowledged"),
        ({"language": "en", "timezone": "Asia/Urumqi"}, "Since: 2026-02-28 22:00:00 (Asia/Urumqi)"),
    ],
)
def test_it_says_how_the_incident_stands(given, said):
    assert said in text.single(entry("g", **given), URL, 2048)


def test_a_digest_names_the_gravest_and_counts_the_rest():
    entries = [entry(f"g{n}", "warning", site=f"s{n % 90}") for n in range(300)]
    said, named = text.digest([*entries, entry("gas", "critical")], URL, 2048)
    lines = said.splitlines()
    assert "共 301 起" in lines[0] and "300 起" in lines[1] and "北京时间" in lines[2]
    assert "gas" in lines[3]
    assert lines[-2].startswith(f"另有 {301 - named} 起：矿s") and "等 90 个站点" in lines[-2]
    assert lines[-1].endswith(f"{URL}/#/duty")


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ('<at user_id="all">', '＜at user_id="all"＞'),
        ("@所有人 **a**", "＠所有人 ＊＊a＊＊"),
        ("[a](http://b.example)", "［a］(http：//b．example)"),
        ("a\r\nBcc: b\u202e\u2028c", "a Bcc: b c"),
        ("1.5 %CH4", "1.5 %CH4"),
    ],
)
def test_a_devices_text_is_only_text(given, shown):
    assert plain(given, 100) == shown


@given(st.text("矿<@\n[a😀", min_size=1, max_size=9), st.integers(1, 300), st.integers(1, 15))
def test_any_text_fits_a_robot_and_keeps_its_link(piece, times, count):
    words = piece * times
    alarms = [alarm(words, message=words, subject=words) for _ in range(count)]
    one = entry("g", "critical", "escalated", site_name=words, alarms=alarms, raisings=9)
    for said in (text.single(one, URL, 2048), text.digest([one] * 30, URL, 2048)[0]):
        assert len(said.encode()) <= 2048
        assert f"{URL}/#/" in said.splitlines()[-1]
        assert not set(said) & set("<@[")


def test_a_huge_digest_is_recorded_in_parts_that_kafka_takes():
    empty = {name: [] for name in ("alarm_ids", "group_ids", "sites", "notification_ids")}
    words = dict.fromkeys(("notice_id", "channel", "channel_type", "error"), "")
    notice = Notice(
        **empty, **words, part=0, at=0, kind="digest", result="sent", attempt=1, text="x" * 40_000
    )
    parts = list(records.with_entries(notice, tuple(entry(f"{n:032}") for n in range(3000))))
    assert sum(len(each.alarm_ids) for each in parts) == 3000
    assert max(len(encode(each)) for each in parts) < 200_000


@pytest.mark.parametrize(
    ("second", "said"), [("cleared", "】已解除：共 2 起"), ("raised", "】报警汇总")]
)
def test_a_digest_of_clearings_says_so_in_its_first_line(second, said):
    entries = [entry("a", "critical", reason="cleared"), entry("b", "critical", reason=second)]
    assert said in text.digest(entries, URL, 2048)[0].splitlines()[0]
