"""The registry."""

import gc
import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fieldstream.cli.options import DataDir, Label, author, run

if TYPE_CHECKING:
    from runtime.imports import Change

app = typer.Typer(help="Import, list and remove sites.", no_args_is_help=True)
MAX_LISTED = 200


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="YAML, or a spreadsheet as .xlsx or CSV.")],
    protocol: Annotated[str | None, typer.Option(help="For a sheet with no such column.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show what it reaches.")] = False,
    data_dir: DataDir = None,
    encoding: Annotated[str | None, typer.Option(help="Such as gbk; else it is detected.")] = None,
    label_column: Annotated[
        list[str] | None, typer.Option(help="A column to keep as a label. It may be repeated.")
    ] = None,
) -> None:
    """Add or change the file's sites: all of them, or none. Other sites stay."""
    from fieldstream.clients.client import import_entries, registry_of
    from fieldstream.clients.deployment import find
    from fieldstream.clients.output import printable
    from fieldstream.registry.file import read_entries
    from fieldstream.registry.idle import idle_warnings
    from runtime.imports import changes_of, section_named

    gc.set_threshold(1_000_000)  # All that it makes is needed to the end.
    section = section_named(protocol) if protocol else None
    entries = read_entries(file, section, encoding, label_column or ())
    settings = find(data_dir).settings

    async def rehearse() -> list["Change"]:
        async with registry_of(settings) as registry:
            return changes_of(registry, entries)

    changes = run(rehearse() if dry_run else import_entries(settings, entries, author()))
    _report(changes, len(entries), dry_run)
    for each in run(idle_warnings(settings, entries, changes)):
        print(printable(f"Warning: {each}"))


def _report(changes: list["Change"], total: int, dry_run: bool) -> None:
    from fieldstream.clients.output import printable
    from fieldstream.registry.reach import reach_of

    for each in changes if dry_run else changes[:MAX_LISTED]:
        fields = f" ({', '.join(each.fields)})" if each.fields else ""
        print(printable(f"{each.kind:<8}{each.record.section} {each.record.id}{fields}"))
        for line in reach_of(each):
            print(printable(f"{'':<8}{line}"))
    if not dry_run and len(changes) > MAX_LISTED:
        print(f"… and {len(changes) - MAX_LISTED} more.")
    kinds = Counter(each.kind for each in changes)
    counts = f"{kinds['added']} added, {kinds['changed']} changed, {total - len(changes)} unchanged"
    print(f"Nothing was imported. It would be {counts}." if dry_run else f"Imported: {counts}.")
    for route, count in Counter(name for each in changes for name in each.left_routes).items():
        told = f"the route {route} loses {count} of its sites, whose labels no longer match."
        print(printable(f"Warning: {told}"))


@app.command()
def reseal(data_dir: DataDir = None) -> None:
    """Seal every secret with the first of FIELDSTREAM_SEAL_KEYS."""
    from fieldstream.clients.client import registry_of
    from fieldstream.clients.deployment import find
    from runtime.resealing import reseal

    async def work() -> int:
        settings = find(data_dir).settings
        async with registry_of(settings, site_state=True) as registry:
            return await reseal(settings, registry)

    print(f"Sealed {run(work())} secrets anew.")


@app.command("list")
def list_(
    section: Annotated[str | None, typer.Argument(help="A protocol; all by default.")] = None,
    data_dir: DataDir = None,
    label: Label = None,
) -> None:
    """Show the registry as it holds now, without its secrets."""
    from fieldstream.clients.client import registry_of
    from fieldstream.clients.deployment import find
    from fieldstream.clients.output import print_table
    from runtime.clock import now_ms
    from runtime.imports import section_named
    from runtime.labels import is_labelled, labels_of
    from runtime.versions import settings_at
    from schemas.catalogue import IMPORTED

    labels = labels_of(label)

    async def rows() -> list[list[str]]:
        async with registry_of(find(data_dir).settings, check_key=False) as registry:
            return [
                [name, each.id, each.name, _settings(settings_at(each, now_ms()))]
                for name in ([section_named(section)] if section else sorted(IMPORTED))
                for _, each in sorted(registry.records[name].items())
                if not each.removed and is_labelled(registry, name, each.id, labels)
            ]

    print_table(["section", "id", "name", "settings"], run(rows()))


def _settings(settings: dict[str, object]) -> str:
    given = {name: each for name, each in settings.items() if name not in ("id", "name")}
    return json.dumps(given, ensure_ascii=False)[1:-1]


@app.command()
def remove(
    section: Annotated[str, typer.Argument(help="Its protocol.")],
    ids: Annotated[list[str], typer.Argument(metavar="ID...")],
    data_dir: DataDir = None,
) -> None:
    """Stop admitting sites. Their alarms are cleared, and their stored data stays."""
    from fieldstream.clients.client import registry_of
    from fieldstream.clients.deployment import find
    from runtime.imports import importing, removal_of, section_named

    async def removing() -> int:
        name, settings = section_named(section), find(data_dir).settings
        async with (
            registry_of(settings, check_key=False) as registry,
            importing(settings, registry) as changes,
        ):
            changes += [removal_of(registry, name, each) for each in dict.fromkeys(ids)]
        return len(changes)

    print(f"Removed {run(removing())}.")
