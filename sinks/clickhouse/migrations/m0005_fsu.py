"""Telecom-site FSUs."""

from sinks.clickhouse.ddl import LABEL, RAW_ID, Column, Step, Table, View, by_month

QUARTER, YEAR, FIVE_YEARS = 90, 366, 1830
ARRIVAL = "toUInt64(toUnixTimestamp64Milli(e.received_at))"
LATEST = f"bitShiftLeft(toUInt128({ARRIVAL}), 64) + toUInt64(e.revision)"
"""For what describes the present: the latest arrival wins, then the highest revision."""
SURE_THEN_EARLIEST = (
    "bitShiftLeft(toUInt128(e.revision) * 2 + if(e.provisional, 0, 1), 64)"
    " + toUInt64(9223372036854775807 - toUnixTimestamp64Milli(e.received_at))"
)
POINT = "device_id, signal_id, signal_number"
SIGNAL = {
    "signal_id": "ID (监控点 ID), from the operator's dictionary.",
    "signal_number": "SignalNumber (顺序号): 0 for a lone point, else 1 to 999.",
    "signal_name": "SignalName (信号名称).",
    "signal_type": "Type: DI, AI, DO or AO; null where the unit sends 0 or nothing.",
    "threshold": "Threshold (门限值), as the configuration has it.",
    "level": "AlarmLevel (告警等级): 1 critical, 2 major, 3 minor, 4 hint.",
    "nm_alarm_id": "NMAlarmID (网管告警编号).",
}


def log(name: str, doc: str, schema_id: int, days: int) -> Table:
    """A row for each arrival. Its time is a part of the key, and a replay keeps it."""
    key, partition = "site_id, received_at, raw_id", "toYYYYMM(received_at)"
    return Table(name, doc, schema_id, key, partition, columns=[RAW_ID], retention_days=days)


STEPS: list[Step] = [
    Table(
        "fsu_readings",
        "Each measurement (监控点数据) once, whether it was pushed, asked for or filed.",
        schema_id=402,
        key=f"site_id, toDate(time), {POINT}, time",
        partition=by_month("time"),
        unroll="*",
        columns=[
            Column("device_id", LABEL, "r_device_id", "DeviceID (设备 ID)."),
            Column("signal_id", LABEL, "r_signal_id", SIGNAL["signal_id"]),
        ],
        version=SURE_THEN_EARLIEST,
        retention_days=FIVE_YEARS,
    ),
    Table(
        "fsu_alarm_reports",
        "Each BEGIN and END (告警) once, whether it was pushed or filed.",
        schema_id=403,
        key=f"site_id, time, {POINT}, serial_no, flag",
        unroll="rows",
    ),
    Table(
        "fsu_alarms",
        "One row for each of a unit's own alarms. It is open while ended_at is null.",
        schema_id=420,
        key="site_id, alarm_id",
    ),
    Table(
        "fsu_devices",
        "Each device's latest configuration.",
        schema_id=404,
        key="site_id, device_id",
        unroll="rows",
        version=LATEST,
        public=False,
    ),
    View(
        "fsu_devices",
        "Each device (动环设备), as its latest configuration has it.",
        """
        SELECT * EXCEPT (signals, retracted, version), length(signals) AS signal_count
        FROM {db}.t_fsu_devices FINAL WHERE NOT retracted
        """,
        {"signal_count": "How many signals it has."},
    ),
    View(
        "fsu_signals",
        "Each signal (监控点), as its device's latest configuration has it.",
        f"""
        SELECT site_id, device_id, device_name,
            {", ".join(f"tupleElement(s, '{name}') AS {name}" for name in SIGNAL)}, received_at
        FROM {{db}}.t_fsu_devices FINAL ARRAY JOIN signals AS s WHERE NOT retracted
        """,
        SIGNAL,
    ),
    Table(
        "fsu_thresholds",
        "Each point's threshold (门限), as GET_THRESHOLD last gave it.",
        schema_id=405,
        key=f"site_id, {POINT}",
        unroll="rows",
        version=LATEST,
    ),
    Table(
        "fsu_storage_rules",
        "Each point's storage rule (存储规则), as GET_STORAGERULE last gave it.",
        schema_id=406,
        key=f"site_id, {POINT}",
        unroll="rows",
        version=LATEST,
    ),
    Table(
        "fsu_login_info",
        "Each unit's identity (注册信息), as GET_LOGININFO last gave it.",
        schema_id=409,
        key="site_id",
        version=LATEST,
    ),
    Table(
        "fsu_files",
        "Each file, as it was last fetched. Its bytes are the raw message with this raw_id.",
        schema_id=411,
        key="site_id, kind, path",
        version=LATEST,
        retention_days=QUARTER,
    ),
    log("fsu_logins", "Each login (注册) that succeeded.", 401, FIVE_YEARS),
    log("fsu_health", "Each answer to the heartbeat, with the unit's load.", 407, QUARTER),
    log("fsu_clock_checks", "The unit's clock after each TIME_CHECK.", 408, YEAR),
    log("fsu_answers", "Each answer to a request of ours, other than the heartbeat.", 410, YEAR),
    log("fsu_door_frames", "Each frame of the door passthrough (门禁透传).", 412, QUARTER),
    View(
        "fsu_availability",
        "How long each unit was online on each day, from its first login on.",
        """
        SELECT site_id, toDate('1970-01-01') + n AS day,
            sumIf(span_ms, state = 'online') / 1000 AS online_s,
            sumIf(span_ms, state = 'offline') / 1000 AS offline_s,
            round(100 * online_s / nullIf(online_s + offline_s, 0), 3) AS availability_pct,
            countIf(state = 'offline' AND n = intDiv(first_ms, 86400000)) AS outages
        FROM (
            SELECT site_id, state, first_ms,
                arrayJoin(range(intDiv(first_ms, 86400000), intDiv(last_ms, 86400000) + 1)) AS n,
                least(last_ms, (n + 1) * 86400000) - greatest(first_ms, n * 86400000) AS span_ms
            FROM (
                SELECT site_id, state, offset_ms,
                    toUnixTimestamp64Milli(changed_at) + offset_ms AS first_ms,
                    greatest(first_ms, offset_ms + toUnixTimestamp64Milli(
                        leadInFrame(changed_at, 1, now64(3, 'UTC')) OVER (
                            PARTITION BY site_id ORDER BY revision
                            ROWS BETWEEN CURRENT ROW AND 1 FOLLOWING
                        )
                    )) AS last_ms
                FROM (SELECT * FROM {db}.presence WHERE protocol = 'fsu') AS p
                LEFT JOIN (
                    SELECT site_id, 1000 * argMax(utc_offset_s, received_at) AS offset_ms
                    FROM {db}.t_fsu_logins GROUP BY site_id
                ) AS l USING (site_id)
            )
        )
        GROUP BY site_id, n
        """,
        {
            "day": "A day in the site's zone, by the offset at its latest login.",
            "online_s": "The time for which it was online.",
            "offline_s": "The time for which it was offline, from when it was declared so.",
            "availability_pct": "The share of the two that is online_s.",
            "outages": "How many times it went offline.",
        },
    ),
]
