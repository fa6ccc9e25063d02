"""Which projects a token covers, and what every node must know of their definitions."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from runtime.registry import Registry
from runtime.seal import token_digest
from schemas.events import Auth, RegistryEntry, SiteState
from schemas.water.events import Definitions
from schemas.water.site import Project

PRJ_ID = "prj_id"


@dataclass
class Vendor:
    """The holder of a token."""

    sites: list[str] = field(default_factory=list)
    by_name: dict[str, str] = field(default_factory=dict)


class Projects:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._vendors: dict[bytes, Vendor] | None = None
        self._everyone: dict[str, str] = {}
        registry.listeners.append(self._changed)

    def _changed(self, record: RegistryEntry | SiteState) -> None:
        if isinstance(record, RegistryEntry) or record.name == PRJ_ID:
            self._vendors = None

    def vendor(self, token: str) -> Vendor | None:
        if self._vendors is None:
            self._vendors = self._index()
        return self._vendors.get(token_digest(token))

    def lookup(self, vendor: Vendor | None, name: str) -> tuple[str, Auth]:
        if vendor and name in vendor.by_name:
            return vendor.by_name[name], "ok"
        return (
            (self._everyone[name], "failed") if name in self._everyone else (name, "unknown_site")
        )

    def _index(self) -> dict[bytes, Vendor]:
        vendors: dict[bytes, Vendor] = defaultdict(Vendor)
        projects = sorted(self._registry.all(Project), key=lambda each: each.id)
        self._everyone = {name: each.id for each in projects for name in each.project_ids}
        self._everyone |= {each.id: each.id for each in projects}
        for project in projects:
            vendor = vendors[token_digest(project.token.get_secret_value())]
            vendor.sites.append(project.id)
            vendor.by_name[project.id] = project.id
            for name in project.project_ids:
                vendor.by_name.setdefault(name, project.id)
        for project in projects:
            learned = self._registry.learned("water", project.id, PRJ_ID, stale=True)
            if learned and learned not in self._everyone:
                vendor = vendors[token_digest(project.token.get_secret_value())]
                vendor.by_name.setdefault(learned, project.id)
        return dict(vendors)

    def indicators(self, site_id: str, device_id: str) -> dict[str, str]:
        """Each defined sensor of a device, with its indicator."""
        learned = self._registry.learned("water", site_id, f"device/{device_id}", stale=True)
        found: dict[str, str] = json.loads(learned or "{}")
        return found

    def lessons(self, event: Definitions) -> Iterator[SiteState]:
        """What a definition adds to `site-state`: enough to check a command and place a video."""
        site_id, devices = event.site_id, defaultdict[str, dict[str, str]](dict)
        if event.prj_id not in ("", self._registry.learned("water", site_id, PRJ_ID, stale=True)):
            yield self._registry.lesson("water", site_id, PRJ_ID, event.prj_id)
        for each in event.sensors:
            devices[each.device_id][each.sensor_id] = each.indicator
        for device_id, sensors in devices.items():
            known = self.indicators(site_id, device_id)
            if (merged := dict(list((known | sensors).items())[-2000:])) != known:
                yield self._registry.lesson(
                    "water", site_id, f"device/{device_id}", json.dumps(merged)
                )
