"""A command's arguments: refused with a sentence, or good for Kafka and then for the device.

The input is the protocol, the command and each `name=value`, a line each.
"""

from ingress.fsu import requests
from runtime.commands.arguments import arguments_of
from runtime.commands.submit import new_command
from runtime.errors import UserError
from schemas.catalogue import PROTOCOLS
from schemas.fsu.commands import Request
from schemas.serde import encode
from tests.fuzz.decoders import SITES
from tests.ingress.fsu.messages import standing

STANDINGS = standing(), standing(soap=True)
EXAMPLES = """\
vapor shut-guns guns=1,01-02
water set sensor=a.b value=true
charger start account=13812345678 kwh=1.5e1 mode=energy port=2
charger start account=013812345678 yuan=10.00
charger reserve account=13812345678 minutes=5 card=1234 renew=true reservation=7
fsu GET_DATA device=01 signal=006301 number=1
fsu set-point points=[{"device":"01","signal":"1","value":1.5,"type":"DO"}]
fsu set-threshold device=01 signal=1 threshold=2 level=1 nm_alarm_id=a
fsu set-storagerule device=01 signal=1 absolute=1 reference_time=2024-08-01T00:00:00
fsu set-dev-conf-data device=01 name=电源 signals=[{"signal":"1","name":"\\u7535"}]
fsu set-ftp user=u password=p
fsu set-accept-ip-conf addresses=192.0.2.1,2001:db8::1%a
fsu fetch-files kinds=logs,config since=2024-08-01
fsu upgrade file=a.bin
fsu door-send data=7e31 address=1 answered=no"""


def target(data):
    # As the operating system gives a command line that is not UTF-8.
    protocol, name, *pairs = [*data.decode(errors="surrogateescape").split("\n"), ""]
    args = dict(each.partition("=")[::2] for each in pairs if each)
    try:
        command = new_command(protocol, "1", name, args, seal=SITES.seal, issued_by="fuzz")
    except UserError:
        return
    encode(command)
    if isinstance(typed := arguments_of(command, SITES.seal), Request):
        for each in STANDINGS:
            requests.encode(typed, each, command.issued_at)


def seeds():
    bare = [f"{name} {each.command}" for name in PROTOCOLS for each in PROTOCOLS[name].commands]
    return [each.replace(" ", "\n").encode() for each in (*EXAMPLES.splitlines(), *bare)]
