import hashlib
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingress.fsu import auth
from tests.ingress.fsu.messages import (
    CONFIGURATION,
    HEAD,
    ID,
    NOON,
    causes,
    data,
    receive,
    request,
    semaphore,
    signed,
    standing,
)

# The published hashes of "abc": RFC 1321, FIPS 180 and GB/T 32905.
HASHES = {
    "MD5": ("0", "900150983CD24FB0D6963F7D28E17F72"),
    "SHA256": ("1", "BA7816BF8F01CFEA414140DE5DAE2223B00361A396177A9CB410FF61F20015AD"),
    "SM3": ("2", "66C7F0F462EEEDD9D1F2D46BDC10E4E24167C4875CF2F7A2297DA02B8F4BA8E0"),
}
MD5 = HASHES["MD5"][1]


def ack(name, result=1, cause="NULL", own=""):
    return (
        f"{HEAD}<Response><PK_Type><Name>{name}_ACK</Name></PK_Type><Info>{own}"
        f"<Result>{result}</Result><FailureCause>{cause}</FailureCause></Info></Response>"
    )


def login(hashed=MD5, more="", user="admin"):
    return request(
        "LOGIN",
        f"<UserName>{user}</UserName><PassWord>{hashed}</PassWord>{more}<FSUIP>10.9.9.9</FSUIP>"
        "<FSUMAC>02:00:00:00:00:07</FSUMAC><FSUVER>3.1</FSUVER>",
    )


def in_soap(inner, opening='<ns1:invoke xmlns:ns1="http://LSCService.chinamobile.com">'):
    name = opening[1:].split()[0].rstrip(">")
    return (
        '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
        f"{opening}<xmlData>{inner}</xmlData></{name}></s:Body></s:Envelope>"
    )


def test_the_two_token_recipes():
    text = "8F8FBF93D48DA1A22AD61F2B4BA89E18AD216099B9BD73802616F1F80303E2F1"
    firmware = "b210685684fb91a55988945285a507b059992b38daca381b312b23031aea09b7"
    account, body = auth.Account("admin", "example"), b"<Request/>"
    for recipe, header in {
        "raw_md5": f'appid="admin",token="{text}",v="4.5.0"',
        "hex_md5": f'appid="{ID}",token="{firmware}",v="4.5.0",tm="1722484800"',
    }.items():
        assert auth.authorization(recipe, account, ID, body, NOON) == header
        assert auth.signer(header, [body], [account], ID) == (account, recipe)


@pytest.mark.parametrize("algorithm", HASHES)
def test_login(algorithm):
    code, hashed = HASHES[algorithm]
    text = login(hashed, f"<AlgType>{code}</AlgType>")
    arrival, report, reply = receive(text, known=standing(logged_in=False))
    (event,) = report.decoded.events
    assert reply == ack("LOGIN")
    assert (event.algorithm, event.ip, event.firmware) == (algorithm, "10.9.9.9", "3.1")
    assert (event.mac, event.utc_offset_s) == ("02:00:00:00:00:07", 8 * 3600)
    assert arrival.payload.decode() == text.replace(hashed, "***")


def test_a_login_with_no_algorithm_is_md5_in_either_case():
    assert receive(login(MD5.lower()))[2] == ack("LOGIN")


def test_send_alarm():
    alarm = """<Values><TAlarmList><TAlarm><SerialNo>0000000012</SerialNo><ID>006001</ID>
        <DeviceID>01</DeviceID><NMAlarmID>05000060010001</NMAlarmID>
        <AlarmTime>2024-08-01 12:00:00</AlarmTime><AlarmLevel>2</AlarmLevel>
        <AlarmFlag>BEGIN</AlarmFlag><AlarmDesc>停电 &lt;b&gt;</AlarmDesc>
        <EventValue>1</EventValue><SignalNumber>003</SignalNumber><AlarmRemark/></TAlarm>
        <TAlarm><SerialNo>13</SerialNo><ID>NULL</ID><DeviceID>02</DeviceID><NMAlarmID/>
        <AlarmTime>2024-08-01 12:00:01</AlarmTime><AlarmLevel>4</AlarmLevel>
        <AlarmFlag>END</AlarmFlag><AlarmDesc/><EventValue/><SignalNumber>NULL</SignalNumber>
        <AlarmRemark>x</AlarmRemark></TAlarm></TAlarmList></Values>"""
    _, report, reply = receive(request("SEND_ALARM", alarm))
    assert reply == ack("SEND_ALARM")
    assert [tuple(vars(each).values()) for each in report.decoded.events[0].rows] == [
        ("01", "006001", 3, "12", "BEGIN", NOON, False, 2, "05000060010001", "停电 <b>", 1, None),
        ("02", "", 0, "13", "END", NOON + 1000, False, 4, None, None, None, "x"),
    ]


def test_send_data():
    values = """<Values><DeviceList><Device ID="000000000001">
        <TSemaphore Type="3" ID="007303" SignalNumber="020" MeasuredVal="2.25" SetupVal="NULL"
            Status="0" Time="2024-08-01 12:00:00"/></Device><Device ID="000000000002">
        <TSemaphore Type="0" ID="006001" SignalNumber="20" MeasuredVal="NULL" SetupVal="NULL"
            Status="1" Time="1970-01-01 08:00:05"/></Device></DeviceList></Values><FailureCause/>"""
    _, report, reply = receive(request("SEND_DATA", values))
    (event,) = report.decoded.events
    assert reply == ack("SEND_DATA", own=f"<FSUID>{ID}</FSUID>")
    assert event.device_id == ["000000000001", "000000000002"]
    assert (event.signal_id, event.signal_number) == (["007303", "006001"], [20, 20])
    assert (event.value, event.valid, event.signal_type) == (
        [2.25, None],
        [True, False],
        ["AI", None],
    )
    assert (event.time, event.clock_flagged) == ([NOON, 5000], [False, True])


def test_send_dev_conf_data():
    _, report, reply = receive(request("SEND_DEV_CONF_DATA", f"<Values>{CONFIGURATION}</Values>"))
    (device,) = report.decoded.events[0].rows
    assert (reply, report.decoded.rows) == (ack("SEND_DEV_CONF_DATA"), 3)
    assert tuple(vars(device).values())[:-1] == (
        *("000000000001", "开关电源1", "S1", "莲花山", "R1", "机房", "6", "1", "M48", "牌"),
        *(300, "2.1", "2020-01-02 03:04:05", "东墙", None),
    )
    assert [tuple(vars(each).values()) for each in device.signals] == [
        ("006301", 0, "直流电压", "AI", 47, 2, "05000060010001"),
        ("006001", 2, "停电", None, 1, None, None),
    ]


@pytest.mark.parametrize("name", ["SEND_DATA", "SEND_ALARM"])
@pytest.mark.parametrize("values", ["", "<Values/>"])
def test_a_keep_alive_succeeds_with_no_rows(name, values):
    arrival, report, _ = receive(request(name, values))
    assert (arrival.auth, report.outcome[0], report.decoded.events) == ("ok", "SUCCESS", [])


CLEAN = request("SEND_DATA", data(semaphore()))
SPELLINGS = {
    "soap": in_soap(escape(CLEAN)),
    "soap with cdata": in_soap(f"<![CDATA[{CLEAN}]]>"),
    "soap with an undeclared prefix": in_soap(escape(CLEAN), "<ns:invoke>"),
    "undeclared prefix and cdata": in_soap(f"<![CDATA[{CLEAN}]]>", "<ns:invoke>"),
    "spaces around names": CLEAN.replace("<FSUID>", "< FSUID >").replace("</FSUID>", "< / FSUID>"),
    "spaces in names": CLEAN.replace("SignalNumber", "Signal Number")
    .replace("<TSemaphore", "<T Semaphore")
    .replace("PK_Type", "PK_ Type"),
    "a space in the message's name": CLEAN.replace("SEND_DATA", "SEND_ DATA"),
    "small letters": CLEAN.replace("MeasuredVal", "measuredval").replace("FSUID", "FsuId"),
    "gbk": CLEAN.replace("<Values>", "<Note>电压</Note><Values>").encode("gbk"),
    "utf-16": CLEAN.encode("utf-16"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_what_real_units_write(spelling):
    _, report, reply = receive(SPELLINGS[spelling])
    (event,) = report.decoded.events
    assert (event.device_id, event.value, event.time) == (["01"], [53.5], [NOON])
    assert ("invokeReturn" in reply) == (report.call is not None) == ("Envelope" in reply)


def test_a_soap_call_is_answered_in_soap():
    assert receive(in_soap(escape(login())))[2] == (
        '<?xml version="1.0" encoding="utf-8"?><soap:Envelope'
        ' xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>'
        '<n:invokeResponse xmlns:n="http://LSCService.chinamobile.com"><invokeReturn>'
        + escape(ack("LOGIN"), {'"': "&quot;"})
        + "</invokeReturn></n:invokeResponse></soap:Body></soap:Envelope>"
    )


@pytest.mark.parametrize(
    ("text", "options", "cause", "result"),
    [
        (CLEAN, {"header": signed(CLEAN.encode(), "wrong")}, "bad_token", 0),
        (CLEAN, {"header": signed(b"another body")}, "bad_token", 0),
        (CLEAN, {"header": signed(CLEAN.encode()).replace("admin", "root")}, "bad_token", 0),
        (CLEAN, {"header": 'appid="admin",token="密\udcff"'}, "bad_token", 0),
        (CLEAN, {"header": ""}, "no_token", 0),
        (login(), {"header": ""}, "no_token", 0),
        (login("0" * 32), {}, "bad_password", 0),
        (login("abc"), {}, "bad_password", 0),
        (login(user="root"), {}, "bad_password", 0),
        (login(more="<AlgType>7</AlgType>"), {}, "bad_login", 0),
        (CLEAN.replace(ID, "404"), {}, "unknown_site", 3),
        (CLEAN, {"known": standing(logged_in=False)}, "not_logged_in", 4),
        (CLEAN, {"known": standing(logged_in=False, shifted_results=True)}, "not_logged_in", 6),
        (
            CLEAN,
            {"header": "", "known": standing(allow_unsigned=True), "peer": "10.0.0.8"},
            "not_logged_in",
            4,
        ),
        (CLEAN[:-20], {}, "bad_xml", 0),
        ('<!DOCTYPE a [<!ENTITY e "e">]><Request>&e;</Request>', {}, "bad_xml", 0),
        ("<a>" * 300 + "</a>" * 300, {}, "bad_xml", 0),
        ("<Request/>", {}, "bad_message", 0),
    ],
)
def test_refusals(text, options, cause, result):
    arrival, report, reply = receive(text, **options)
    assert (causes(report.decoded), report.decoded.events) == ([cause], [])
    assert arrival.auth != "ok"
    assert f"<Result>{result}</Result>" in reply


def test_a_broken_message_is_refused_under_its_own_name_and_site():
    arrival, _, reply = receive(in_soap(escape(CLEAN))[:-60])
    assert (arrival.site_id, arrival.auth) == (ID, "failed")
    assert "&lt;Name&gt;SEND_DATA_ACK&lt;" in reply


def test_a_site_may_rely_on_the_login_alone():
    known = standing(allow_unsigned=True)
    assert receive(login(), "", known)[1].outcome[0] == "SUCCESS"
    assert receive(CLEAN, "", known)[1].decoded.rows == 1
    assert causes(receive(CLEAN, signed(b"x"), known)[1].decoded) == ["bad_token"]


def test_one_bad_signal_does_not_cost_the_others():
    bad = semaphore("nan"), semaphore(time=""), semaphore(signal=""), semaphore(number="-1")
    _, report, _ = receive(request("SEND_DATA", data(semaphore("1"), *bad, semaphore("2"))))
    assert (report.outcome[0], report.decoded.events[0].value) == ("SUCCESS", [1, 2])
    assert causes(report.decoded) == ["bad_number", "bad_time", "missing_field", "bad_number"]
    assert str(report.decoded.rejects[0]) == "TSemaphore 2: MeasuredVal is 'nan'; expected a number"


def test_the_limit_is_a_thousand_items():
    assert receive(request("SEND_DATA", data(semaphore() * 1000)))[1].decoded.rows == 1000
    _, report, _ = receive(request("SEND_DATA", data(semaphore() * 1001)))
    assert report.outcome == ("FAILURE", "the message has more than 1000 items")
    assert (report.decoded.events, report.decoded.rejects[0].rows) == ([], 1001)


def test_a_failure_cause_fits_its_forty_bytes():
    reply = receive(request("SEND_DATA", data(semaphore("电" * 50))))[2]
    assert "<FailureCause>MeasuredVal is '电电电电电电电电</FailureCause>" in reply


@pytest.mark.parametrize(
    "text",
    [
        login(),
        login().replace(ID, "404"),
        login().partition("</PassWord>")[0],
        login().replace("PassWord", "Pass Word"),
        login().replace("PassWord", "ns:password"),
        login().replace("<PassWord>", '<PassWord xmlns:a="http://a/b" a:type="c">'),
        login().replace(MD5, f"<![CDATA[{MD5}]]>"),
        login().encode("utf-16"),
        login().encode("utf-16-le"),
        in_soap(escape(login())),
        in_soap(login().replace("<", "&#60;")),
        in_soap(f"<![CDATA[{login()}]]>"),
        f'<Request><Info PassWord="{MD5}"/></Request>',
    ],
    ids=range(13),
)
def test_the_password_hash_is_masked_in_every_form(text):
    arrival, report, _ = receive(text)
    kept = arrival.payload.replace(b"\0", b"").decode(errors="replace")
    assert MD5 not in kept + "".join(map(str, report.decoded.rejects))
    assert "***" in kept


@given(st.integers(0, len(CLEAN)), st.integers(0, 30), st.binary(max_size=6))
def test_damage_gives_rows_or_rejects_and_never_an_error(start, length, noise):
    body = CLEAN.encode()[:start] + noise + CLEAN.encode()[start + length :]
    _, report, reply = receive(body)
    assert report.decoded.rows <= 1
    assert ("<Result>1<" in reply) == (report.decoded.rows == 1 or not report.decoded.rejects)


@given(st.text(min_size=1, max_size=30), st.binary(max_size=200))
def test_the_token_is_an_hmac_as_rfc_2104_defines_it(password, body):
    key = password.encode()
    key = (hashlib.sha256(key).digest() if len(key) > 64 else key).ljust(64, b"\0")
    inner = hashlib.sha256(bytes(b ^ 0x36 for b in key) + hashlib.md5(body).digest()).digest()
    outer = hashlib.sha256(bytes(b ^ 0x5C for b in key) + inner).hexdigest()
    assert auth.token("raw_md5", password, body) == outer.upper()
