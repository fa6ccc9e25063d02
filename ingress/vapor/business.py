"""The business messages of section 3, types 01 to 07."""

from collections.abc import Callable
from typing import Any, Literal

from lxml import etree

from ingress import xml
from ingress.arrival import Arrival, BadInputError, Decoded
from ingress.vapor.faults import NO_FAULT, meaning_of
from ingress.vapor.row import Row, fields_of
from schemas.text import shown
from schemas.times import HOUR, day_of
from schemas.vapor import events
from schemas.vapor.site import Station
from schemas.words import Phrase

MESSAGE = Phrase("vapor.reject.business_message")
MAX_ROWS = 10_000
LEVELS: dict[str, events.Level] = {"0": "normal", "1": "prewarning", "2": "alarm"}
OPERATIONS: dict[str, Literal["shut", "enabled"]] = {"0": "shut", "1": "enabled"}
TRIGGERS: dict[str, Literal["automatic", "manual"]] = {"0": "automatic", "1": "manual"}


def configuration(row: Row) -> events.Configuration:
    head = row.head("JYQS", "PVZ", "PVF", "HCLK", "HCLT", "YZQH")
    guns = row.number("JYQS")
    if guns is not None and not (guns.is_integer() and 0 <= guns < 10_000):
        raise BadInputError("bad_number", Phrase("vapor.reject.gun_count", value=f"{guns:g}"))
    return events.Configuration(
        **head,
        guns=None if guns is None else int(guns),
        valve_positive_pa=row.number("PVZ"),
        valve_negative_pa=row.number("PVF"),
        treatment_start_pa=row.number("HCLK", "SCK"),
        treatment_stop_pa=row.number("HCLT", "SCT"),
        back_pressure_dispenser=row.text("YZQH"),
    )


def report(row: Row) -> events.Report:
    head = row.head("AL", "MB", "YGLY", "PVZT", "PVLJZT", "HCLZT", "XYHQG")
    return events.Report(
        **head,
        # Some stations stamp it with the moment, after midnight, at which they work it out.
        day=day_of(head["time"] - HOUR, row.station.zone),
        al=row.by_gun("AL", LEVELS),
        tightness=row.choice("MB", LEVELS),
        back_pressure=row.choice("YZ", LEVELS),
        tank_pressure=row.choice("YGYL", LEVELS),
        zero_pressure=row.choice("YGLY", LEVELS),
        valve=row.choice("PVZT", LEVELS),
        valve_critical=row.choice("PVLJZT", LEVELS),
        treatment=row.choice("HCLZT", LEVELS),
        emission=row.choice("HCLND", LEVELS, "CLND"),
        unloading=row.choice("XYHQG", LEVELS),
    )


def refuel(row: Row) -> dict[str, Any]:
    head = row.head("AL", "QLS", "QLL", "YLS", "YLL")
    dispenser, gun = row.gun()
    ratio = row.number("AL")
    if ratio is not None and row.station.al_times_100:
        ratio = round(ratio / 100, 6)
    if ratio is not None and not 0 <= ratio < 10:
        hint = Phrase("vapor.reject.al_hint")
        raise BadInputError(
            "bad_number", Phrase("vapor.reject.al_range", value=f"{ratio:g}", hint=hint)
        )
    return {
        **head,
        "dispenser_id": dispenser,
        "gun_id": gun,
        "al_ratio": ratio,
        "vapor_l_per_min": row.number("QLS"),
        "vapor_l": row.number("QLL"),
        "liquid_l_per_min": row.number("YLS"),
        "liquid_l": row.number("YLL"),
        "vapor_concentration_pct": row.number("HYQND", "YQND"),
        "vapor_temperature_c": row.number("HYQWD", "YQWD"),
        "back_pressure_pa": row.number("YZ"),
    }


def sample(row: Row) -> dict[str, Any]:
    if "MB" in row.fields or "AL" in row.fields:
        raise BadInputError("bad_value", Phrase("vapor.reject.not_type_04"))
    return {
        **row.head("YGYL", "YZYL", "YQKJ", "XND", "HCLND", "CLND", "YQWD"),
        "tank_pressure_pa": row.number("YGYL"),
        "pipe_pressure_pa": row.number("YZYL"),
        "vapor_space_l": row.number("YQKJ"),
        "unloading_ppm": row.number("XND"),
        "emission_ppm": row.number("HCLND", "CLND"),
        "vapor_temperature_c": row.number("YQWD"),
    }


def fault(row: Row) -> events.Fault:
    head = row.head("TYPE")
    code = row.required("TYPE")
    if not (code.isascii() and code.isalnum() and len(code) <= len(NO_FAULT)):
        raise BadInputError("bad_value", Phrase("vapor.reject.fault_code", value=shown(code)))
    code = code.zfill(len(NO_FAULT))
    return events.Fault(**head, code=code, meaning=meaning_of(code))


def gun_event(row: Row) -> events.GunEvent:
    head = row.head("OPERATE")
    dispenser, gun = row.gun()
    if (operation := row.choice("OPERATE", OPERATIONS)) is None:
        raise BadInputError("missing_field", Phrase("reject.no_value", field="OPERATE"))
    trigger = row.choice("EVENT", TRIGGERS)
    if operation == "enabled" and trigger == "automatic":
        trigger = None  # For enabling, 0 is reserved.
    return events.GunEvent(
        **head, dispenser_id=dispenser, gun_id=gun, operation=operation, trigger=trigger
    )


def gun_status(row: Row) -> events.GunStatus:
    head = row.head("STATUS")
    states = row.by_gun("STATUS", {"0": False, "1": True})
    return events.GunStatus(**head, enabled={g: on for g, on in states.items() if on is not None})


TYPES: dict[str, tuple[Callable[[Row], Any], Any]] = {
    "01": (configuration, events.Configurations),
    "02": (report, events.Reports),
    "03": (refuel, events.Refuels),
    "04": (sample, events.Environment),
    "05": (fault, events.Faults),
    "06": (gun_event, events.GunEvents),
    "07": (gun_status, events.GunStatuses),
}


def rows_of(document: xml.Element) -> list[xml.Element]:
    rows = list(document) if xml.name_of(document).lower() == "rows" else [document]
    if len(rows) > MAX_ROWS:
        detail = Phrase("vapor.reject.too_many_rows", rows=len(rows), limit=MAX_ROWS)
        raise BadInputError("too_large", detail, rows=len(rows))
    return rows


def document_of(data: bytes) -> xml.Element:
    try:
        return xml.parse(data, MESSAGE)
    except BadInputError as error:
        raise BadInputError("bad_rows", error.detail) from None


def decode(kind: str, data: bytes, station: Station, arrival: Arrival) -> Decoded:
    read, rows, rejects = TYPES[kind][0], [], []
    for number, element in enumerate(rows_of(document_of(data)), 1):
        fields = fields_of(element)
        # Only a row with a date is quoted: any other may be a key change under a wrong TYPE.
        dated = "DATE" in fields
        try:
            rows.append(read(Row(fields, station, arrival.received_at)))
        except BadInputError as error:
            excerpt = etree.tostring(element, encoding="utf-8") if dated else b""
            rejects.append(error.at(f"row {number}", excerpt))
    return _decoded(kind, rows, rejects, arrival) if rows else Decoded(rejects=rejects)


def _decoded(kind: str, rows: list[Any], rejects: list[BadInputError], arrival: Arrival) -> Decoded:
    fields: dict[str, Any] = {"rows": rows}
    if isinstance(rows[0], dict):
        columns = map(list, zip(*map(dict.values, rows), strict=True))
        fields = dict(zip(rows[0], columns, strict=True))
        flagged = sum(fields["clock_flagged"])
    else:
        flagged = sum(row.clock_flagged for row in rows)
    if flagged:
        detail = Phrase("vapor.reject.flagged_rows", rows=flagged)
        rejects.append(BadInputError("wrong_clock", detail, rows=0))
    return Decoded([TYPES[kind][1](**arrival.stamp(), **fields)], len(rows), rejects)
