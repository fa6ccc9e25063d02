"""What the rule keeps of a site's alarms. Each subject has a page of its own."""

from msgspec import Struct, field

from schemas.events import GRAVITY, Alarm, Severity
from schemas.handling import Cause
from schemas.serde import decode

MAJOR, CRITICAL = GRAVITY["major"], GRAVITY["critical"]


class Ack(Struct, frozen=True, array_like=True):
    at: int
    by: str
    cause: Cause | None


class Member(Struct, omit_defaults=True):
    """One alarm."""

    name: str
    """Of its condition: its source and kind."""
    kind: str
    worst: Severity
    severity: Severity
    severity_since: int
    encoded: bytes = b""
    revision: int = -1
    seen_at: int = 0
    """When its last message came, by the rule's clock."""
    event_time: int = 0
    """When its last change happened, to compare with windows."""
    is_open: bool = False
    clear_reason: str | None = None
    worsened: int = 0
    """The revision with which it last came to need an acknowledgement."""
    number: int = 0
    """Which of the subject's raisings it is; 0 while only replays have spoken of it."""
    heard: int = -1
    """Its worst gravity, replays aside."""
    group_id: str = ""
    ack: Ack | None = None
    shelved_until: int | None = None
    window_id: str = ""
    in_maintenance: bool = False
    exposed: bool = False
    """It was open with no window over it, so that none covers it again."""
    muted: bool = False
    """It was shelved or in maintenance at the last look, or until it cleared."""
    closing_at: int | None = None
    """When to clear it ourselves, should no processor answer its closing by hand."""
    published: bytes = b""
    """Its handling, as last published; empty if the alarm has changed since."""
    listed: tuple[bool, bool] = (False, False)
    """Whether it is among the open alarms, and among the unhandled ones."""
    raised_at: int = 0
    excess: float = 0
    """Its peak as a multiple of its upper limit; 0 if it has passed none."""
    answered_excess: float = 0
    """That, when it was acknowledged or shelved."""

    @property
    def alarm(self) -> Alarm:
        alarm = decode(self.encoded)
        assert isinstance(alarm, Alarm)
        return alarm

    @property
    def is_grave(self) -> bool:
        """Whether it still matters once it has cleared."""
        return self.heard >= MAJOR and self.clear_reason != "revised"

    @property
    def owed(self) -> bool:
        """Whether somebody has still to acknowledge it, now or after its shelving."""
        return (self.is_open or self.is_grave) and not (self.ack or self.in_maintenance)

    @property
    def unhandled(self) -> bool:
        return self.owed and not self.shelved_until


class Told(Struct, frozen=True, array_like=True):
    """What a channel last heard of a condition."""

    phase: str
    """`open`, `flapping` or `cleared`."""
    gravity: int
    number: int
    reminders: int
    route: str
    at: int = 0
    excess: float = 0


class Escalation(Struct, array_like=True):
    since: int | None
    """When the wait for an acknowledgement began; None once it is over."""
    gravity: int
    reminders: int
    made: bool = False


class Condition(Struct, omit_defaults=True):
    """A subject's alarms of one kind, for as long as they follow each other closely."""

    first: int
    """The number of its first alarm."""
    last: int = 0
    streak: int = 0
    """How many raisings have followed each other with no quiet between them."""
    is_open: bool = False
    moved_at: int = 0
    """When it last opened or cleared."""
    reminders: int = 0
    """How often it became news again without being raised, as when a window ends."""
    heeded: int = -1
    """The gravity up to which somebody has answered, so that nothing is escalated."""
    told: dict[str, Told] = field(default_factory=dict)
    escalations: dict[str, Escalation] = field(default_factory=dict)


class Shelf(Struct, frozen=True, array_like=True):
    until: int
    gravity: int


class Subject(Struct, omit_defaults=True):
    members: dict[str, Member] = field(default_factory=dict)
    conditions: dict[str, Condition] = field(default_factory=dict)
    shelves: dict[str, Shelf] = field(default_factory=dict)
    group_id: str = ""
    raisings: int = 0
    held_since: int | None = None
    settled_at: int = 0
    """Until then its messages are a backlog, which may yet clear what it has raised."""

    def members_of(self, name: str) -> list[Member]:
        first = self.conditions[name].first
        return [e for e in self.members.values() if e.name == name and e.number >= first]


class Window(Struct, frozen=True, array_like=True):
    revision: int
    subject: str
    starts_at: int
    ends_at: int


class Fault(Struct, frozen=True, array_like=True):
    """An incident of the pipeline."""

    revision: int
    source: str
    kind: str
    detail: str
    ends_at: int | None


class SiteAlarms(Struct, omit_defaults=True):
    due: dict[str, int | None] = field(default_factory=dict)
    """Each subject that has a page, and when to look at it again."""
    windows: dict[str, Window] = field(default_factory=dict)
    progress: dict[str, dict[str, int]] = field(default_factory=dict)
    """This and what follows are kept only for Fieldstream itself."""
    behind_since: dict[str, int] = field(default_factory=dict)
    faults: dict[str, Fault] = field(default_factory=dict)
    beaten_at: int = 0
