"""A notice as its reader gets it. It is plain text, whose first line serves as a mail's subject."""

import math
from collections import Counter
from collections.abc import Sequence
from urllib.parse import quote
from zoneinfo import ZoneInfo

from schemas.events import GRAVITY, Alarm, Severity
from schemas.notices import Language, Notification
from schemas.times import moment_of
from schemas.words import alarm_text, alarm_title, alarm_unit, severity_name, subject_name
from sinks.notices.entry import Entry
from sinks.notices.plain import clipped, plain
from sinks.notices.wording import word

NAME_BYTES, SENTENCE_BYTES, LINK_BYTES, REST_BYTES = 120, 450, 600, 330


def order(entry: Entry) -> tuple[bool, bool, int, int]:
    return not entry.urgent, entry.ended, -GRAVITY[entry.severity], entry.since


def link(public_url: str, alarm: Alarm | None = None) -> str:
    """Empty without a public URL."""
    base = public_url.rstrip("/")
    own = f"{base}/#/alarms/{quote(alarm.alarm_id, safe='')}" if alarm else ""
    return base and (own if 0 < len(own.encode()) <= LINK_BYTES else f"{base}/#/duty")


def single(entry: Entry, public_url: str, most_bytes: int) -> str:
    news, language = entry.news, entry.news.language
    head = [_heading(entry), word("where", language, where=_where(news))]
    tail = [word("flaps", language, count=news.raisings)] * (news.raisings > 1)
    tail.append(word("since", language, time=_time(news, news.since), zone=_zone(news)))
    if _is_over(news):
        last = max(each.cleared_at or 0 for each in news.alarms)
        tail.append(word("until", language, time=_time(news, last)))
    tail.append(_signature(link(public_url, news.alarms[0]), language))
    sentences = [_sentence(each, language) for each in news.alarms[:10]]
    while True:
        left = len(news.alarms) - len(sentences)
        more = [word("more_alarms", language, count=left)] * bool(left)
        whole = "\n".join([*head, *sentences, *more, *tail])
        if len(whole.encode()) <= most_bytes or not sentences:
            return clipped(whole, most_bytes)
        sentences.pop()


def digest(entries: Sequence[Entry], public_url: str, most_bytes: int) -> tuple[str, int]:
    """It names the gravest, as many as fit, and counts the rest by site. Also how many it names."""
    entries = sorted(entries, key=order)
    news, language = entries[0].news, entries[0].news.language
    missed = all(each.missed for each in entries)
    over = "cleared_digest" if all(each.ended for each in entries) else "digest"
    what = word("missed_digest" if missed else over, language, count=len(entries))
    lines = [_headed(entries[0].severity, what, language), _counts(entries, missed, language)]
    lines.append(word("times", language, zone=_zone(news)))
    signature = _signature(link(public_url), language)
    room, named = most_bytes - len("\n".join([*lines, signature]).encode()) - REST_BYTES - 1, 0
    for line in map(_line, entries):
        if (room := room - len(line.encode()) - 1) < 0:
            break
        lines.append(line)
        named += 1
    if rest := entries[named:]:
        lines.append(_rest(rest, language))
    return "\n".join([*lines, signature]), named


def bare(entries: Sequence[Entry]) -> str:
    """In place of a refused text. It has neither a device's words nor a link."""
    worst = min(entries, key=order)
    language, site = worst.news.language, plain(worst.site, NAME_BYTES)
    return _headed(worst.severity, word("bare", language, site=site, count=len(entries)), language)


def trial(public_url: str) -> str:
    return "\n".join([word("trial", "zh"), word("trial", "en"), link(public_url)]).strip()


def _headed(severity: Severity, what: str, language: Language) -> str:
    return word("heading", language, severity=severity_name(severity, language), what=what)


def _heading(entry: Entry) -> str:
    news = entry.news
    if entry.ended:
        reason = "missed" if entry.untold else "cleared"
    elif entry.reason == "escalated" and _is_over(news):
        reason = "escalated_over"
    else:
        reason = {"cleared": "eased", "missed": "also_missed"}.get(entry.reason, entry.reason)
    title = plain(alarm_title(news.alarms[0], news.language), NAME_BYTES)
    return _headed(entry.severity, word(reason, news.language, title=title), news.language)


def _is_over(news: Notification) -> bool:
    return all(each.cleared_at is not None for each in news.alarms)


def _site(news: Notification) -> str:
    return plain(news.site_name or news.site_id, NAME_BYTES)


def _where(news: Notification) -> str:
    subject = plain(subject_name(news.alarms[0], news.language), NAME_BYTES)
    return f"{_site(news)} · {subject}" if subject not in ("", _site(news)) else _site(news)


def _sentence(alarm: Alarm, language: Language) -> str:
    sentence = plain(alarm_text(alarm, language), SENTENCE_BYTES).rstrip("。.")
    return _with(sentence, _figures(alarm, language), language)


def _figures(alarm: Alarm, language: Language) -> list[str]:
    unit = plain(alarm_unit(alarm, language), NAME_BYTES)
    given = {"value": alarm.value, "limit": alarm.limit, "peak": alarm.peak}
    return [
        word(name, language, number=f"{each:.8g} {unit}".strip().replace(" %", "%"))
        for name, each in given.items()
        if each is not None and math.isfinite(each)
    ]


def _with(text: str, more: list[str], language: Language) -> str:
    joined = word("comma", language).join(more)
    return word("aside", language, text=text, more=joined) if more else text


def _line(entry: Entry) -> str:
    news, language = entry.news, entry.news.language
    more = _figures(news.alarms[0], language)
    more += [word("flaps", language, count=news.raisings)] * (news.raisings > 1)
    heading, time = _with(_heading(entry), more, language), _time(news, news.since, "%m-%d %H:%M")
    return word("line", language, heading=heading, where=_where(news), time=time)


def _counts(entries: Sequence[Entry], missed: bool, language: Language) -> str:
    counts = Counter(
        word("ended", language) if e.ended and not missed else severity_name(e.severity, language)
        for e in entries
    )
    said = (word("counts", language, name=name, count=count) for name, count in counts.items())
    return word("comma", language).join(said)


def _rest(entries: Sequence[Entry], language: Language) -> str:
    counts, news = Counter(each.site for each in entries), {e.site: e.news for e in entries}
    said: list[str] = []
    for site, count in counts.items():
        said.append(f"{_site(news[site])} ×{count}")
        if len("   ".join(said).encode()) > REST_BYTES - 70:
            said[-1] = word("more_sites", language, count=len(counts))
            break
    return word("rest", language, count=len(entries), sites=word("comma", language).join(said))


def _time(news: Notification, at: int, form: str = "%Y-%m-%d %H:%M:%S") -> str:
    return moment_of(at).astimezone(ZoneInfo(news.timezone)).strftime(form)


def _zone(news: Notification) -> str:
    return (
        "北京时间" if (news.language, news.timezone) == ("zh", "Asia/Shanghai") else news.timezone
    )


def _signature(url: str, language: Language) -> str:
    return word("link", language, url=url) if url else word("no_link", language)
