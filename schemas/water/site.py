"""A water project's settings. The limits are those of GB 5749-2022."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, field_validator

from schemas.site import OfflineSeverity, Site, listed
from schemas.text import Encoding

VISIBLE = re.compile("[!-~]*")
Names = Annotated[tuple[str, ...], BeforeValidator(listed)]


def fits_a_header(token: SecretStr) -> SecretStr:
    if not VISIBLE.fullmatch(token.get_secret_value()):
        raise ValueError("expected ASCII without spaces, since it travels in an HTTP header")
    return token


class Project(Site):
    undated = ("project_ids", "encoding")

    token: SecretStr = Field(min_length=1)
    """Its bearer token. A vendor's projects may share one."""
    project_ids: Names = ()
    """Other values of `id` or `prj_id` by which messages name it."""
    encoding: Encoding | None = None
    """For a host that does not send UTF-8; by default it is detected."""
    offline_after_s: float = Field(default=1800, gt=0)
    """The silence after which the project is offline."""
    offline_severity: OfflineSeverity = "major"
    """Of the alarm `offline`; `off` raises none."""
    stale_after_s: float = Field(default=3600, gt=0)
    """A sensor with no new valid reading for this long, while its project sends, is stale."""
    hold_s: float = Field(default=300, ge=0)
    """How long a limit must stay passed before there is an alarm."""
    tap_parts: Annotated[tuple[Literal["wtp", "wdp", "twu"], ...], BeforeValidator(listed)] = (
        "wdp",
        "twu",
    )
    """Where the tap limits apply. Add `wtp` if it means the end of the network (管网末梢) here."""
    tap_devices: Names = ()
    """Single devices at which the tap limits apply, whatever their `part_of`."""
    raw_devices: Names = ()
    """Devices whose water is not drinking water, so that no limit applies."""
    max_flow_m3h: float | None = Field(default=None, gt=0)
    """The most that any of its meters passes in an hour; by default it is learned for each."""
    rollover_m3: float | None = Field(default=None, gt=0)
    """The reading at which meters start again from 0; by default, any power of ten from 10,000."""

    turbidity_max: float = 1
    """NTU."""
    ph_min: float = 6.5
    """The lowest pH."""
    ph_max: float = 8.5
    """The highest pH."""
    chlorine_outlet_min: float = 0.3
    """Free chlorine at the plant's outlet, in mg/L."""
    chlorine_tap_min: float = 0.05
    """Free chlorine at the tap, in mg/L."""
    chlorine_max: float = 2
    """Free chlorine, in mg/L."""
    chlorine_dioxide_outlet_min: float = 0.1
    """Chlorine dioxide at the plant's outlet, in mg/L."""
    chlorine_dioxide_tap_min: float = 0.02
    """Chlorine dioxide at the tap, in mg/L."""
    chlorine_dioxide_max: float = 0.8
    """Chlorine dioxide, in mg/L."""
    permanganate_max: float = 3
    """The permanganate index (CODMn), in mg/L."""
    ammonia_max: float = 0.5
    """Ammonia nitrogen, in mg/L."""

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr) -> SecretStr:
        return fits_a_header(token)
