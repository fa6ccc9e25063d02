"""EV charging piles. Phone and card numbers are whole only in the views named `…_finance`."""

from sinks.clickhouse.ddl import RAW_ID, Step, Table, View

LATEST = "bitShiftLeft(toUInt128(toUnixTimestamp64Milli(e.received_at)), 64) + toUInt64(e.revision)"
MASKED = """multiIf(
    startsWith(t.account, 'hex:'), 'hex:****',
    length(t.account) >= 11, concat(left(t.account, 3), '****', right(t.account, 4)),
    length(t.account) >= 8, concat('****', right(t.account, 4)),
    t.account IS NULL, NULL, '****') AS account"""
MASKED_DOC = {"account": "The phone, user or card number, masked."}
BILL = """site_id, port, serial, station, day, started_at, ended_at,
    energy_wh, energy_fen, service_fen, total_fen,
    reported_energy_fen, reported_service_fen, reported_total_fen, stop_reason, stop_code, flags,
    account_type, mode, offline, paid_at_pile, tariff, model_id,
    sharp_wh, peak_wh, flat_wh, valley_wh, sharp_fen, peak_fen, flat_fen, valley_fen,
    meter_start_wh, meter_end_wh, revision, received_at, raw_id, replayed"""


def masked(name: str, doc: str, table: str, columns: str, where: str = "NOT retracted") -> View:
    select = f"SELECT {columns}, {MASKED} FROM {{db}}.t_{table} AS t FINAL WHERE {where}"
    return View(name, doc, select, MASKED_DOC)


STEPS: list[Step] = [
    Table(
        "charger_measurements",
        "Real-time data (实时监测数据, type 134). A pile sends no time with it: use received_at.",
        schema_id=302,
        key="site_id, received_at, port, raw_id",
        partition="toMonday(received_at)",
        columns=[RAW_ID],
        retention_days=90,
    ),
    Table(
        "charger_last_measurements",
        "Each port's latest real-time data.",
        schema_id=302,
        key="site_id, port",
        version=LATEST,
        public=False,
    ),
    Table(
        "charger_points",
        "Single points, scaled values and counters (types 1, 11, 15 and 132).",
        schema_id=303,
        key="site_id, received_at, raw_id, address",
        partition="toMonday(received_at)",
        unroll="*",
        columns=[RAW_ID],
        retention_days=90,
    ),
    Table(
        "charger_tariff_results",
        "Each tariff that a pile confirmed or refused (下发计费模型结果, record 2).",
        schema_id=306,
        key="site_id, received_at, port, raw_id",
        columns=[RAW_ID],
    ),
    View(
        "charger_ports",
        "The current state of each port: its latest data, its pile's presence and its tariff.",
        """
        SELECT m.site_id AS site_id, m.port AS port, s.name AS name, s.state = 'online' AS online,
            m.received_at AS measured_at, c.model_id AS confirmed_model_id,
            m.* EXCEPT (site_id, port, received_at, raw_id, revision, replayed, retracted, version)
        FROM (SELECT * FROM {db}.t_charger_last_measurements FINAL WHERE NOT retracted) AS m
        INNER JOIN (SELECT site_id, name, state FROM {db}.sites WHERE protocol = 'charger') AS s
            ON s.site_id = m.site_id
        LEFT JOIN (
            SELECT site_id, port, toNullable(argMax(model_id, received_at)) AS model_id
            FROM {db}.charger_tariff_results WHERE ok GROUP BY site_id, port
        ) AS c ON c.site_id = m.site_id AND c.port = m.port
        """,
        {
            "online": "Whether the pile is online. If not, the rest is its last word.",
            "measured_at": "When this data reached us.",
            "confirmed_model_id": "The tariff that the port last confirmed.",
        },
    ),
    Table(
        "charger_records",
        "Consumption records, as the piles sent them.",
        schema_id=313,
        key="site_id, serial, fingerprint",
        public=False,
    ),
    masked(
        "charger_records",
        "Each different consumption record (消费记录, record 9). Two of a serial are a conflict.",
        "charger_records",
        "t.* EXCEPT (account, retracted, version)",
    ),
    Table("charger_bills", "Each bill.", schema_id=320, key="site_id, serial", public=False),
    masked(
        "charger_sessions",
        "One row for each billed session: the latest revision of its bill.",
        "charger_bills",
        BILL,
    ),
    Table(
        "charger_bill_revisions",
        "Each revision of each bill.",
        schema_id=320,
        key="site_id, serial, revision",
        public=False,
    ),
    masked(
        "charger_bill_revisions",
        "Each revision of each bill. Never sum these: charger_sessions has each bill once.",
        "charger_bill_revisions",
        f"{BILL}, retracted",
        where="true",
    ),
    Table(
        "charger_settlements",
        "The bills that the operator has settled.",
        schema_id=321,
        key="site_id, serial, account",
        public=False,
    ),
    View(
        "charger_bills_finance",
        "Each bill with its whole account number, and what is still due of it.",
        f"""
        SELECT {BILL}, account, retracted, s.fen AS settled_fen, s.at AS settled_at,
            if(paid_at_pile OR has(flags, 'very_late'), 0, ifNull(total_fen, 0))
                - ifNull(s.fen, 0) AS due_fen
        FROM (SELECT * FROM {{db}}.t_charger_bills FINAL) AS b
        LEFT JOIN (
            SELECT site_id AS pile, serial AS of_serial, account AS payer,
                toNullable(settled_fen) AS fen, toNullable(settled_at) AS at
            FROM {{db}}.t_charger_settlements FINAL
        ) AS s ON s.pile = b.site_id AND s.of_serial = b.serial AND s.payer = b.account
        WHERE NOT retracted OR s.fen > 0
        """,
        {
            "retracted": "A replay withdrew it after it was settled.",
            "due_fen": "What is left to settle; negative if a revision lowered a settled bill.",
        },
    ),
    View(
        "charger_revenue_daily",
        "Revenue for each station and day, by the day on which a session started.",
        """
        SELECT station, day, count() AS sessions, countIf(notEmpty(b.flags)) AS flagged_sessions,
            sum(b.energy_wh) AS energy_wh, sum(b.energy_fen) AS energy_fen,
            sum(b.service_fen) AS service_fen, sum(b.total_fen) AS total_fen,
            sum(b.reported_total_fen) AS reported_total_fen,
            sum(if(b.paid_at_pile, b.total_fen, 0)) AS paid_at_pile_fen
        FROM {db}.charger_sessions AS b GROUP BY station, day
        """,
        {
            "sessions": "How many bills.",
            "flagged_sessions": "How many of them have a flag.",
            "reported_total_fen": "The total by the piles' own amounts.",
            "paid_at_pile_fen": "The part of total_fen that was paid at the pile.",
        },
    ),
    Table(
        "charger_session_states",
        "Where each session stands.",
        schema_id=322,
        key="site_id, serial",
        public=False,
    ),
    masked(
        "charger_session_states",
        "Where each session stands, from its request on, billed or not.",
        "charger_session_states",
        "t.* EXCEPT (account, retracted, version)",
    ),
    Table(
        "charger_reservations",
        "Where each reservation stands.",
        schema_id=323,
        key="site_id, reservation",
        public=False,
    ),
    masked(
        "charger_reservations",
        "Where each reservation (预约) stands.",
        "charger_reservations",
        "t.* EXCEPT (account, retracted, version)",
    ),
    Table(
        "charger_accounts_finance",
        "What each account may spend, with its whole number.",
        schema_id=334,
        key="account",
        version="toUInt128(e.revision)",
    ),
]
