"""How an entry of the registry is declared. Each protocol extends `Site` with its own settings."""

import re
from collections.abc import Sequence
from datetime import datetime, tzinfo
from functools import cached_property
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, field_validator

Id = Annotated[str, Field(min_length=1, max_length=128, pattern=r"^[^/\\\x00-\x1f]+$")]


def listed(value: Any) -> Any:
    """Names may be given as one text, separated by commas or spaces."""
    return value.replace(",", " ").split() if isinstance(value, str) else value


def usable_id(text: str) -> str:
    """For decoding a capture, whose own id may be one that no registry could hold."""
    return text if re.fullmatch(r"[^/\\\x00-\x1f]{1,128}", text) and text.strip() else "?"


class Model(BaseModel):
    """Settings that people write. Every value may arrive as text; an unknown key is an error."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        str_strip_whitespace=True,
        coerce_numbers_to_str=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class Entry(Model):
    """Top-level fields of type `SecretStr` are sealed, and never shown."""

    id: Id
    name: str = ""

    @property
    def registry_id(self) -> str:
        """What tells this entry from the others of its section."""
        return self.id

    def succeeding(self, earlier: Sequence[Self], now: datetime) -> Self:
        """What to import, given the entries that have this id. A ValueError refuses it.

        An entry whose past matters keeps it here, since an import replaces the whole entry.
        """
        return self


class Site(Entry):
    timezone: str = "Asia/Shanghai"
    """The zone of the device's clock, and of its days."""
    offline_after_s: float = Field(default=360, gt=0)
    """The silence after which the site is offline."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except Exception:  # It imports the name's folders as packages, and fails in many ways.
            raise ValueError("expected a time zone such as Asia/Shanghai") from None
        return name

    @cached_property
    def zone(self) -> tzinfo:
        return ZoneInfo(self.timezone)
