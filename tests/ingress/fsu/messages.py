"""Messages written out from the text's tables, and what the codec's tests share."""

from ingress.arrival import Arrival
from ingress.fsu import answers, codec
from ingress.fsu.accounts import Accounts
from ingress.fsu.auth import Account
from ingress.fsu.memory import Session, Standing
from schemas.fsu.site import Unit
from simulators.fsu import wire

ID, PASSWORD, PEER = "201701010001", "abc", "10.0.0.7"
NOON = 1722484800000  # 2024-08-01 12:00:00 in China
NOW = NOON + 60_000
HEAD = '<?xml version="1.0" encoding="UTF-8"?>'


def standing(logged_in=True, soap=False, recipe="raw_md5", **settings):
    unit = Unit(id=ID, user="admin", password=PASSWORD, **settings)
    login = Session(1, PEER, soap, recipe) if logged_in else None
    return Standing(unit, Accounts(Account("admin", PASSWORD)), login, logged_in)


def request(name, info=""):
    return (
        f"{HEAD}\n<Request>\n<PK_Type>\n<Name>{name}</Name>\n</PK_Type>\n"
        f"<Info>\n<FSUID>{ID}</FSUID>\n{info}\n</Info>\n</Request>"
    )


def signed(body, password=PASSWORD):
    return f'appid="admin",token="{wire.token(password, body)}",v="4.5.0"'


def receive(text, header=None, known=None, peer=PEER):
    """The arrival, its report and our reply."""
    body = text.encode() if isinstance(text, str) else text
    arrival, known = Arrival(body, peer, received_at=NOW), known or standing()
    report = codec.decode(arrival, signed(body) if header is None else header, {ID: known}.get)
    return arrival, report, codec.reply(report, *report.outcome)[0].decode()


def response(name, info):
    return f"{HEAD}<Response><PK_Type><Name>{name}</Name></PK_Type><Info>{info}</Info></Response>"


def answered(asked, text, secret="", status="200", **settings):
    context = {"request": asked, "status": status}
    arrival = Arrival(text.encode(), PEER, ID, context=context, received_at=NOW)
    return arrival, answers.decode(arrival, standing(**settings).unit, secret)


def data(*semaphores):
    rows = "".join(semaphores)
    return f'<Values><DeviceList><Device ID="01">{rows}</Device></DeviceList></Values>'


def semaphore(value="53.5", signal="006301", time="2024-08-01 12:00:00", number="000", more=""):
    return (
        f'<TSemaphore Type="3" ID="{signal}" SignalNumber="{number}" MeasuredVal="{value}"'
        f' SetupVal="NULL" Status="0" Time="{time}"{more}/>'
    )


def causes(decoded):
    return [each.cause for each in decoded.rejects]


CONFIGURATION = """
<Device DeviceID="000000000001" DeviceName="开关电源1" SiteID="S1" RoomID="R1" SiteName="莲花山"
    RoomName="机房" DeviceType="6" DeviceSubType="1" Model="M48" Brand="牌" RatedCapacity="300"
    Version="2.1" BeginRunTime="2020-01-02 03:04:05" DevDescribe="东墙" ConfRemark="">
  <Signals Count="2">
    <Signal Type="3" ID="006301" SignalName="直流电压" SignalNumber="000" AlarmLevel="2"
        Thresbhold="47" NMAlarmID="05000060010001"/>
    <Signal Type="0" ID="006001" SignalName="停电" SignalNumber="2" AlarmLevel=""
        threshold="1" NMAlarmID="NULL"/>
  </Signals>
</Device>"""
