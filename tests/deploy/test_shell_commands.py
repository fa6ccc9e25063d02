"""The commands that the docs prescribe, as they are written. Those of a cluster are in
`test_kubernetes.py`. What would change this machine has a stand-in."""

import re
import shlex

import pytest

from runtime.seal import Seal
from tests.deploy import shell
from tests.deploy.chart import CHART, ROOT
from tests.live import OFFSET

HERE = {"port_offset": OFFSET + 100}
UNTIL_STORED = """
until [ "$({query} --format csv "SELECT count() > 0 FROM {view}" | tail -1)" = 1 ]; do sleep 1; done
"""
SERVER = """
python3() { "$PYTHON" "$@"; }
apt-get() { :; }
useradd() { :; }
runuser() { shift 3; "$@"; }
journalctl() { ready; }
systemctl() {
  unit="$TOP/etc/systemd/system/$3.service"
  mkdir -p "$TOP/var/lib/$(sed -n 's/^StateDirectory=//p' "$unit")"
  settings=$(cat "$TOP$(sed -n 's/^EnvironmentFile=-//p' "$unit")")
  start=$(sed -n 's/^ExecStart=//p' "$unit" | sed -E "s# /# $TOP/#g; s#0\\.0\\.0\\.0#127.0.0.1#")
  env $settings $TOP$start > "$UP_LOG" 2>&1 & up=$!
}
"""


@pytest.mark.slow
@pytest.mark.timeout(900)
async def test_the_readme(tmp_path):
    first, second = shell.blocks("README.md")
    script = shell.changed(first, {"make test ": "make --dry-run test "})
    script += shell.changed(
        second,
        {
            "      # add --listen 0.0.0.0 to let devices in": ' > "$UP_LOG" 2>&1 & up=$!',
            "# In another terminal:": "ready",
            "fieldstream query": UNTIL_STORED.format(
                query="fieldstream query", view="vapor_refuels"
            )
            + "fieldstream query",
        },
    )
    said = await shell.run(script, shell.checkout(tmp_path / "clone"), HERE)
    assert said.count("━━") == 6
    assert re.search(r"time +gun_id +al_ratio +liquid_l\n.+\n\d{4}-\d\d-\d\d \d\d:", said)


@pytest.mark.slow
@pytest.mark.timeout(900)
async def test_one_server(tmp_path):
    install, settings, *rest, look = shell.blocks("docs/one-server.md")
    stored = UNTIL_STORED.format(query="fs query", view="water_readings")
    script = f"{install}cat > /etc/fieldstream.env <<END\n{settings}END\n{''.join(rest)}{stored}"
    top = tmp_path / "top"
    (top / "etc/systemd/system").mkdir(parents=True)
    script = re.sub(r"(?<![\w.*])/(?!dev/null)", f"{top}/", script + look)  # Each absolute path.
    source, cache = shell.checkout(tmp_path / "source"), tmp_path / "pip"
    said = await shell.run(SERVER + script, source, HERE, TOP=top, PIP_CACHE_DIR=cache)
    assert "added   water plant_1" in said
    assert "settings: for water, mine" in said or "settings: for mine, water" in said
    assert (top / "etc/fieldstream.env").stat().st_mode & 0o777 == 0o600


@pytest.mark.slow
async def test_our_commands_in_the_prose(stack):
    pages = "docs/deploying.md", "docs/operations.md"
    commands = {each for page in pages for each in shell.inline(page, "fieldstream")}
    assert {"fieldstream doctor", "fieldstream generate grants"} < commands
    for each in sorted(commands):
        # Two are named there without their arguments, and a plug-in's role runs in `tests/sdk`.
        unrun = "fieldstream probe", "fieldstream sites remove", "fieldstream ingress hj212"
        more = ["--help"] * (each in unrun)
        done = await stack.cli(*shlex.split(each)[1:], *more)
        assert done.returncode == 0, (each, done.stdout, done.stderr)


async def test_every_key_of_the_prescribed_command_is_taken(tmp_path):
    places = ROOT / "docs/deploying.md", CHART / "values.yaml", ROOT / "runtime/seal.py"
    found = (re.findall(r"openssl rand -base64 \d+", each.read_text("utf-8")) for each in places)
    (command,) = {each for commands in found for each in commands}
    (folder := tmp_path / "empty").mkdir()
    keys = (await shell.run(f"for _ in $(seq 100); do {command}; done", folder)).split()
    assert [Seal(key).open(Seal(key).close("x")) for key in keys] == ["x"] * 100
