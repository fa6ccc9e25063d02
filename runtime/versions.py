"""What an import does to a site's versions.

A version holds until the next one that was given a date. So dated versions may be imported in any
order, and a correction that is dated back takes the place of the undated changes since.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from runtime.registry import settings_of
from runtime.timeline import standing
from schemas.catalogue import SECTIONS
from schemas.events import RegistryEntry, SiteVersion
from schemas.site import Site
from schemas.times import DAY, REVISABLE_DAYS, day_of, instant, start_of

KEPT_DAYS = 2 * REVISABLE_DAYS
"""An entry drops a version that ended so long ago. ClickHouse keeps it."""
MAX_BYTES = 512 << 10
Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Reach:
    """The time in which an import changes settings that rules read."""

    settings: tuple[str, ...]
    since: int
    until: int | None
    """When a version with a later date takes over."""


def settings_at(record: RegistryEntry, at: int) -> dict[str, Any]:
    """An entry's settings as given, with the dated ones as of that time."""
    model, held = SECTIONS.get(record.section), standing(record.versions)
    if not (held and model and issubclass(model, Site)):
        return settings_of(record)
    return _merged(settings_of(record), settings_of(_holding(held, at)), model)


def with_version(
    record: RegistryEntry, before: RegistryEntry | None, site: Site, by: str
) -> tuple[RegistryEntry, Reach | None]:
    """The site's new record with its versions. A ValueError refuses the import."""
    model, now = type(site), record.updated_at
    start = instant(site.effective_from, site.zone) if site.effective_from else None
    new = SiteVersion(
        effective_from=start,
        dated=start is not None,
        imported_at=now,
        imported_by=by,
        settings=record.settings,
    )
    if before is None:
        return replace(record, versions=[new]), None
    given = settings_of(record)
    versions = [replace(each) for each in before.versions] or [_only_version(before)]
    held, since = standing(versions), now if start is None else start
    until = next((_start(e) for e in held if e.dated and _start(e) > since), None)
    covered = [e for e in held if since <= _start(e) and (until is None or _start(e) < until)]
    changed = _differences(given, [_holding(held, since), *covered], model)
    too_old = since < start_of(earliest := _earliest_day(now, site), site.zone)
    if changed and too_old:
        raise ValueError(
            f"effective_from is {day_of(since, site.zone)}, over {REVISABLE_DAYS} days back, and"
            f" {', '.join(changed)} would change: give a date from {earliest} on, or none"
        )
    same_date = any(each.dated and _start(each) == since for each in covered)
    reach = None
    if changed or not (start is None or too_old or same_date):
        reach = Reach(changed, since, until)
        if since <= _start(held[0]):  # The first version goes on holding for all earlier time.
            versions.append(replace(held[0], effective_from=None, dated=False))
        for each in covered:
            each.replaced_at = now
        # Giving a date that has not come the settings that hold before it calls the change off.
        before_it = _holding(standing(versions), since)
        new.dated &= not (same_date and since > now and not _differences(given, [before_it], model))
        new.effective_from = since
        versions += [new] * (new.dated or since <= now)
    if reach is None or (not new.dated and since > now):
        present = _merged(given, settings_of(_holding(held, now)), model)
        versions.append(replace(new, effective_from=now, dated=False, settings=_text(present)))
    last = _merged(given, settings_of(standing(versions)[-1]), model)
    settings = record.settings if last == given else _text(last)
    return replace(record, settings=settings, versions=_closed(versions, now)), reach


def _only_version(record: RegistryEntry) -> SiteVersion:
    """Of an entry that was written without versions."""
    settings = _text(settings_of(record))
    return SiteVersion(
        effective_from=None,
        dated=False,
        imported_at=record.updated_at,
        imported_by="",
        settings=settings,
    )


def _closed(versions: list[SiteVersion], now: int) -> list[SiteVersion]:
    """With each one's end, and without those that no rule can ask for any more."""
    held = standing(versions)
    for each, following in zip(held, [*held[1:], None], strict=True):
        each.effective_until = following.effective_from if following else None
    oldest = now - KEPT_DAYS * DAY
    kept = [each for each in versions if (each.replaced_at or each.effective_until or now) > oldest]
    if sum(len(each.settings.encode()) + len(each.imported_by) + 50 for each in kept) > MAX_BYTES:
        raise ValueError(
            f"its {len(kept)} versions of the last {KEPT_DAYS} days pass {MAX_BYTES >> 10} KB"
        )
    return kept


def _earliest_day(now: int, site: Site) -> date:
    return day_of(now, site.zone) - timedelta(REVISABLE_DAYS)


def _start(version: SiteVersion) -> int:
    return version.effective_from or 0


def _holding(held: Sequence[SiteVersion], at: int) -> SiteVersion:
    return next((each for each in reversed(held) if _start(each) <= at), held[0])


def _differences(
    given: Settings, versions: Sequence[SiteVersion], model: type[Site]
) -> tuple[str, ...]:
    others, dated = [settings_of(each) for each in versions], model.dated_settings()
    names = (name for name in model.model_fields if name in dated)
    return tuple(n for n in names if any(each.get(n, ...) != given.get(n, ...) for each in others))


def _merged(undated: Settings, dated: Settings, model: type[Site]) -> dict[str, Any]:
    names = model.dated_settings()
    sources = {name: dated if name in names else undated for name in (*undated, *dated)}
    return {name: source[name] for name, source in sources.items() if name in source}


def _text(settings: Settings) -> str:
    return json.dumps(settings, ensure_ascii=False, separators=(",", ":"))
