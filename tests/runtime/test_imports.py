from fieldstream.cli.sites import _report
from runtime.imports import changes_of
from runtime.registry import Registry
from schemas.channels import Channel
from schemas.mine.site import Mine
from schemas.routes import AlarmRoute

DUTY = Channel(id="duty", type="wecom", url="http://127.0.0.1:1/robot")
SOUTH = AlarmRoute(id="gas", labels={"区县": "南山"}, to=["duty"])
LOGIN = {"id": "青山", "user": "u", "password": "p"}


def printed(capsys, *entries):
    mine = Mine(**LOGIN, name="青山矿", labels={"区县": "南山"})
    registry = Registry.of(DUTY, SOUTH, AlarmRoute(id="all", to=["duty"]), mine)
    _report(changes_of(registry, entries), len(entries), False)
    return [each.strip() for each in capsys.readouterr().out.splitlines()]


def test_a_sheet_of_logins_says_what_it_takes_away(capsys):
    assert printed(capsys, Mine(**LOGIN))[1:] == [
        "Left out, and so reset: name, labels.",
        "Its alarms no longer go by the routes gas.",
        "Imported: 0 added, 1 changed, 0 unchanged.",
        "Warning: the route gas loses 1 of its sites, whose labels no longer match.",
    ]


def test_a_label_that_is_renamed_with_its_route_takes_nothing_away(capsys):
    labels = {"district": "南山"}
    renamed = AlarmRoute(id="gas", labels=labels, to=["duty"])
    assert printed(capsys, Mine(**LOGIN, name="青山矿", labels=labels), renamed) == [
        "changed mine 青山 (labels)",
        "changed routes gas (labels)",
        "Imported: 0 added, 2 changed, 0 unchanged.",
    ]


def test_a_long_list_says_that_it_is_cut(capsys):
    lines = printed(capsys, *(Mine(id=f"m{n}", user=f"u{n}", password="p") for n in range(203)))
    assert lines[200:] == ["… and 3 more.", "Imported: 203 added, 0 changed, 0 unchanged."]
