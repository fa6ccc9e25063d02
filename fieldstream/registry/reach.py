"""What a change reaches beside the settings that it gives, in words."""

from datetime import tzinfo
from functools import cache
from zoneinfo import ZoneInfo

from processors.loading import processors_of
from runtime.imports import Change
from runtime.registry import settings_of
from schemas.catalogue import PROTOCOLS
from schemas.times import day_of, moment_of


def reach_of(change: Change) -> list[str]:
    lines = []
    if change.dropped:
        lines.append(f"Left out, and so reset: {', '.join(change.dropped)}.")
    if change.left_routes:
        lines.append(f"Its alarms no longer go by the routes {', '.join(change.left_routes)}.")
    return _in_time(change) + lines


def _in_time(change: Change) -> list[str]:
    """Nothing for a change that simply holds from now on."""
    reach, record = change.reach, change.record
    if reach is None or (reach.since == record.updated_at and reach.until is None):
        return []
    model, now = PROTOCOLS[record.section].site, record.updated_at
    zone = ZoneInfo(settings_of(record).get("timezone", model.model_fields["timezone"].default))
    span = f"from {_local(reach.since, zone)}"
    if reach.until:
        span += f" until {_local(reach.until, zone)}, when a version with that date takes over"
    lines = [f"{', '.join(reach.settings) or 'The same settings'}: {span}."]
    if not reach.settings:
        lines.append(
            "They hold before that date too. To move a change to a later date, first import the"
            " earlier settings with the date that was wrong."
        )
    if reach.settings and reach.since < now:
        first, last = day_of(reach.since, zone), day_of(min(now, reach.until or now) - 1, zone)
        days = (last - first).days + 1
        lines.append(
            f"Judged again: {days} day{'s' * (days > 1)}, {first} to {last}, and what follows"
            " from them. No command is sent."
            if _judges_again(record.section)
            else "Nothing is judged again: alarms and bills stand. Late data gets these settings."
        )
    dated = {*model.dated_settings(), "effective_from"}
    if undated := [each for each in change.fields if each not in dated]:
        lines.append(f"{', '.join(undated)}: not dated, so from the import.")
    return lines


@cache
def _judges_again(protocol: str) -> bool:
    return any(each.on_settings for each in processors_of([protocol]))


def _local(at: int, zone: tzinfo) -> str:
    return f"{moment_of(at).astimezone(zone):%Y-%m-%d %H:%M}"
