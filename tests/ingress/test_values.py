from zoneinfo import ZoneInfo

import pytest

from ingress.values import time_of

NOON = 1_722_484_800_000  # 2024-08-01 12:00:00 in China is 04:00:00 UTC.
HOUR = 3_600_000


@pytest.mark.parametrize(
    ("text", "after_noon"),
    [
        ("2024-08-01 12:00:00.25", 250),
        ("2024-08-01T04:00:00Z", 0),
        ("2024-08-01T09:30:00+05:30", 0),
        ("2024-08-01T01:00:00-0300", 0),
        ("2024/8/1 下午 3:00:00", 3 * HOUR),
        ("2024/8/1 12:00:00 PM", 0),
        ("2024/8/1 上午 12:00:00", -12 * HOUR),
    ],
)
def test_fractions_offsets_and_half_days(text, after_noon):
    assert time_of(text, ZoneInfo("Asia/Shanghai"), "time") == NOON + after_noon
