"""Which channel hears what of a subject's incident: one notification for each piece of news."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from processors.handling.deadlines import Deadlines
from processors.handling.life_cycle import QUIET, is_much_worse
from processors.handling.state import CRITICAL, Condition, Escalation, Member, Subject, Told
from schemas.events import GRAVITY
from schemas.notices import Reason
from schemas.routes import AlarmRoute

TOGETHER = 2000
SEVERITIES = list(GRAVITY)
PRECEDENCE: tuple[Reason, ...] = (
    "escalated",
    "worse",
    "raised",
    "still_open",
    "flapping",
    "missed",
    "cleared",
)


@dataclass(slots=True)
class News:
    channel: str
    route: AlarmRoute
    reason: Reason
    members: list[Member]
    raisings: int
    since: int


@dataclass(slots=True)
class Audience:
    """A channel, and for each condition the alarms that its routes let it hear."""

    route: AlarmRoute
    members: dict[str, list[Member]] = field(default_factory=dict)
    escalated: bool = False


def news_of(subject: Subject, routes: Sequence[AlarmRoute], clock: Deadlines) -> Iterator[News]:
    """`routes` are those that cover the site."""
    if subject.held_since is not None:
        return
    members = {name: subject.members_of(name) for name in subject.conditions}
    audiences: dict[str, Audience] = {}
    for route in routes:
        loud = {name: _loud(route, each) for name, each in members.items()}
        escalates = _escalates(subject, route, loud, clock)
        for name, found in loud.items():
            escalation = subject.conditions[name].escalations.get(route.id)
            further = route.escalate_to if escalation and escalation.made else ()
            for channel in (*route.to, *further) if found else ():
                audience = audiences.setdefault(channel, Audience(route))
                audience.members[name] = max(found, audience.members.get(name, []), key=len)
                audience.escalated |= escalates and channel in further
    by_id = {each.id: each for each in routes}
    for condition in subject.conditions.values():
        for channel, told in condition.told.items():  # It hears the end, whatever changed since.
            route = by_id.get(told.route) or AlarmRoute(id=told.route, to=(channel,))
            audiences.setdefault(channel, Audience(route))
        for gone in condition.escalations.keys() - by_id.keys():
            del condition.escalations[gone]
    for channel, audience in audiences.items():
        if news := _tell(subject, members, channel, audience, clock):
            yield news
    for name, condition in list(subject.conditions.items()):
        if not condition.is_open and clock.passed(condition.moved_at + QUIET):
            waiting = any(each.since is not None for each in condition.escalations.values())
            if not waiting and all(each.phase == "cleared" for each in condition.told.values()):
                del subject.conditions[name]


def _loud(route: AlarmRoute, members: list[Member]) -> list[Member]:
    return [e for e in members if not e.muted and route.covers_alarm(e.kind, SEVERITIES[e.heard])]


def _escalates(
    subject: Subject, route: AlarmRoute, loud: dict[str, list[Member]], clock: Deadlines
) -> bool:
    """One escalation stands for all of the incident's conditions that wait."""
    waiting = []
    for name, condition in subject.conditions.items():
        gravity = max((each.heard for each in loud[name] if each.unhandled), default=-1)
        known = condition.escalations.get(route.id)
        if gravity <= condition.heeded or not route.escalate_after_s:
            if known:
                known.since, known.gravity = None, -1
            continue
        if not known or gravity > known.gravity or condition.reminders > known.reminders:
            if not (condition.is_open or gravity == CRITICAL):  # It is in a digest, and over.
                continue
            since = known.since if known and known.since is not None else clock.now
            known = Escalation(since, gravity, condition.reminders, bool(known and known.made))
            condition.escalations[route.id] = known
        if known.since is not None:
            waiting.append(known)
    first = min((each.since or 0 for each in waiting), default=None)
    if first is None or not clock.passed(first + round(1000 * (route.escalate_after_s or 0))):
        return False
    for each in waiting:
        each.since, each.made = None, True
    return True


def _tell(
    subject: Subject,
    members: dict[str, list[Member]],
    channel: str,
    audience: Audience,
    clock: Deadlines,
) -> News | None:
    before = {n: e.told[channel] for n, e in subject.conditions.items() if channel in e.told}
    found = {
        name: _next(each, before.get(name), audience.members.get(name, []), audience, clock)
        for name, each in subject.conditions.items()
    }
    after = before | {name: each[0] for name, each in found.items() if each}
    reasons = {name: each[1] for name, each in found.items() if each}
    unsettled = any(
        each.phase == "flapping" or (each.phase == "open" and not subject.conditions[name].is_open)
        for name, each in after.items()
    )
    if unsettled:  # Conditions that end at about the same time are told together.
        for name in [name for name, reason in reasons.items() if reason == "cleared"]:
            after[name] = before[name]
            del reasons[name]
    for name, told in after.items():
        subject.conditions[name].told[channel] = told
    # Kinds that begin to flap by one reading are all told, and the sink makes one notice of them.
    if any(e.phase == "flapping" and clock.now - e.at > TOGETHER for e in before.values()):
        reasons = {name: reason for name, reason in reasons.items() if reason != "flapping"}
    if not (reasons or audience.escalated):
        return None
    names = [
        name
        for name, told in after.items()
        if name in reasons or told.phase != "cleared" or audience.escalated
    ]
    return News(
        channel,
        audience.route,
        "escalated" if audience.escalated else min(reasons.values(), key=PRECEDENCE.index),
        [each for name in names for each in _telling(members[name])],
        max(subject.conditions[name].streak for name in names),
        min(each.raised_at for name in names for each in members[name]),
    )


def _next(
    condition: Condition,
    told: Told | None,
    loud: list[Member],
    audience: Audience,
    clock: Deadlines,
) -> tuple[Told, Reason] | None:
    """What the channel should now hear of the condition, if that is news to it."""
    gravity = max((each.heard for each in loud), default=-1)
    excess, route = max((each.excess for each in loud), default=0), audience.route.id
    now = Told("open", gravity, condition.last, condition.reminders, route, clock.now, excess)
    if any(each.is_open for each in loud):
        if told is None:
            return now, "raised"
        if gravity > told.gravity or is_much_worse(gravity, excess, told.excess):
            return now, "worse"
        if condition.reminders > told.reminders:
            return now, "raised" if condition.last > told.number else "still_open"
        if told.phase == "cleared" and condition.streak < 2:
            return now, "raised"
        if told.phase == "flapping":
            return (now, "still_open") if clock.passed(condition.moved_at + QUIET) else None
        if told.phase == "cleared" or (condition.streak > 1 and condition.last > told.number):
            clock.passed(condition.moved_at + QUIET)
            return replace(now, phase="flapping"), "flapping"
        return None
    if told and told.phase != "cleared" and gravity <= told.gravity:
        wait = QUIET if told.phase == "flapping" else round(1000 * audience.route.clear_after_s)
        if condition.is_open or not clock.passed(condition.moved_at + wait):
            return None
        return replace(now, phase="cleared", gravity=told.gravity), "cleared"
    untold = [e for e in loud if not told or e.number > told.number or e.heard > told.gravity]
    # An acknowledgement from the list does not stand for the channel's own readers.
    if any(each.unhandled or (each.ack and each.is_grave) for each in untold):
        return replace(now, phase="cleared"), "missed"
    if told and told.phase != "cleared":
        return replace(now, phase="cleared"), "cleared"
    return None


def _telling(members: list[Member]) -> list[Member]:
    """The alarm that says most of a condition; beside it, an earlier one that was worse."""
    if not members:
        return []
    first = max(members, key=lambda each: (each.is_open, each.heard, each.number))
    worst = max(members, key=lambda each: (each.heard, each.excess, each.is_open, each.number))
    return [first] if first is worst else [first, worst]
