import base64
import re
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingress import sm3
from ingress.arrival import Arrival
from ingress.vapor import cipher, codec
from ingress.vapor.auth import Keys
from schemas.serde import encode
from schemas.vapor.site import Station
from simulators.vapor import monitor

KEY, ID = "0123456789abcdef", "10101010001"
AT = 1331999999000  # 2012-03-17 23:59:59 in China is 15:59:59 UTC.
NOW = datetime(2015, 6, 26, 9, 26, 24, tzinfo=UTC)
GUNS = (3, 6, 15, 18, 21, 24, 25, 26, 27, 28, 30, 32, 9, 12, 29, 31)
CHECKS = ("MB", "YZ", "YGYL", "YGLY", "PVZT", "PVLJZT", "HCLZT", "HCLND", "XYHQG")
DATE = {"DATE": "20120317235959"}
# The protocol's own test vector: a daily report, and what it encrypts to under KEY.
REPORT = DATE | {"AL": "".join(f"{n}:N;" for n in GUNS)} | dict.fromkeys(CHECKS, "0")
CIPHERTEXT_BEGINS, MAC = "BOuaxh/GmRrYtNnklwxF4u19", "ah5jSfHi8MIZn2NLPxmmsJ80VFDQ1iIwn1rzG3YmyIw="
REFUEL = DATE | {"JYJID": "01", "JYQID": "0003", "AL": "1.1", "YLL": "30"}


def document(kind="03", rows=(REFUEL,), business=None, key=KEY, site=ID, **options):
    content, mac = monitor.sealed(key, business or monitor.rows_xml(rows), **options)
    return monitor.envelope(site, kind, content, mac, NOW)


def decode(body, **settings):
    station = Station(id=ID, key=KEY, **settings)
    arrival = Arrival(body if isinstance(body, bytes) else monitor.soap(body))
    upload = codec.decode(arrival, lambda site: (station, [KEY]) if site == ID else None)
    assert all(map(encode, upload.decoded.events))
    return upload


def only(kind, row, **settings):
    upload = decode(document(kind, [row]), **settings)
    assert upload.decoded.rejects == []
    (event,) = upload.decoded.events
    fields = (
        vars(event.rows[0])
        if hasattr(event, "rows")
        else {name: each[0] for name, each in vars(event).items() if isinstance(each, list)}
    )
    head = {name: fields.pop(name) for name in ("row_id", "time", "clock_flagged")}
    assert (head["row_id"], head["clock_flagged"]) == ("000001", False)
    assert head["time"] == AT or row["DATE"] != DATE["DATE"]
    return fields


def test_the_protocols_example():
    content, mac = monitor.sealed(KEY, monitor.rows_xml([REPORT]))
    assert (content[:24], mac) == (CIPHERTEXT_BEGINS, MAC)
    upload = decode(monitor.envelope(ID, "02", content, MAC, NOW))
    (report,) = upload.decoded.events[0].rows
    assert (upload.code, report.time, report.day) == ("01", AT, date(2012, 3, 17))
    assert report.al == dict.fromkeys(map(str, GUNS))


def test_the_fallback_gives_the_national_test_vectors():
    assert sm3.sm3_in_python(b"abc").hex()[:16] == sm3.sm3(b"abc").hex()[:16] == "66c7f0f462eeedd9"
    block = bytes.fromhex("0123456789abcdeffedcba9876543210")
    encrypt, decrypt = cipher.ecb_in_python(block)
    assert encrypt(block).hex() == "681edf34d206965e86b3e94f536e4246"
    assert decrypt(encrypt(block)) == block


def numbered(*names):
    return DATE | {name: str(n) for n, name in enumerate(names, 1)}


def test_every_field_of_every_type():
    assert only("01", numbered("JYQS", "PVZ", "PVF", "HCLK", "HCLT", "YZQH", "NEW")) == {
        "guns": 1, "valve_positive_pa": 2, "valve_negative_pa": 3, "treatment_start_pa": 4,
        "treatment_stop_pa": 5, "back_pressure_dispenser": "6", "extra": {"NEW": "7"},
    }  # fmt: skip
    names = "JYJID JYQID AL QLS QLL YLS YLL HYQND HYQWD YZ".split()
    assert only("03", numbered(*names)) == {
        "dispenser_id": "1", "gun_id": "2", "al_ratio": 3, "vapor_l_per_min": 4, "vapor_l": 5,
        "liquid_l_per_min": 6, "liquid_l": 7, "vapor_concentration_pct": 8,
        "vapor_temperature_c": 9, "back_pressure_pa": 10, "extra": {},
    }  # fmt: skip
    assert only("04", numbered("YGYL", "YZYL", "YQKJ", "XND", "HCLND", "YQWD")) == {
        "tank_pressure_pa": 1, "pipe_pressure_pa": 2, "vapor_space_l": 3, "unloading_ppm": 4,
        "emission_ppm": 5, "vapor_temperature_c": 6, "extra": {},
    }  # fmt: skip
    assert only("06", DATE | {"JYJID": "1", "JYQID": "02", "OPERATE": "0", "EVENT": "1"}) == {
        "dispenser_id": "1", "gun_id": "2", "operation": "shut", "trigger": "manual", "extra": {},
    }  # fmt: skip
    assert only("07", DATE | {"STATUS": "1:0;2:1;"})["enabled"] == {"1": False, "2": True}
    fault = only("05", DATE | {"TYPE": "031001"})
    assert (fault["code"], "tank pressure" in fault["meaning"].lower()) == ("031001", True)
    ours = "tightness back_pressure tank_pressure zero_pressure valve valve_critical treatment"
    for theirs, name in zip(CHECKS, [*ours.split(), "emission", "unloading"], strict=True):
        report = only("02", DATE | {"AL": "0001:1;2:2;", theirs: "2"})
        assert {k for k, v in report.items() if v == "alarm"} == {name}
        assert report["al"] == {"1": "prewarning", "2": "alarm"}


def test_dialects_of_a_row():
    for nothing in ("NULL", "N", ""):
        assert only("03", REFUEL | {"QLS": nothing})["vapor_l_per_min"] is None
    assert only("02", DATE | {"AL": "N"})["al"] == {}
    for stamp in ("20120318000000", "20120318000500"):
        assert only("02", {"DATE": stamp, "AL": "1:0;"})["day"] == date(2012, 3, 17)
    assert only("01", numbered("JYQS", "SCK", "SCT"))["treatment_stop_pa"] == 3
    assert only("03", REFUEL | {"YQND": "5", "YQWD": "6"})["vapor_temperature_c"] == 6
    assert only("04", numbered("YGYL", "CLND"))["emission_ppm"] == 2
    assert only("03", REFUEL | {"AL": "110"}, al_times_100=True)["al_ratio"] == 1.1
    assert only("03", REFUEL, guns_per_dispenser=True)["gun_id"] == "1-3"


def wrapped(inner, version="http://schemas.xmlsoap.org/soap/envelope/"):
    return (
        f'<e:Envelope xmlns:e="{version}"><e:Header/><e:Body>{inner}</e:Body></e:Envelope>'.encode()
    )


def folded():
    content, mac = monitor.sealed(KEY, monitor.rows_xml([REFUEL]))
    return monitor.envelope(ID, "03", "\r\n".join(re.findall(".{1,76}", content)), mac, NOW)


SOAP_12 = "http://www.w3.org/2003/05/soap-envelope"
CLIENTS = {
    "cdata": wrapped(f"<Post><data><![CDATA[{document()}]]></data></Post>"),
    "java": wrapped(
        f'<n:post xmlns:n="urn:x"><arg0><![CDATA[{document()}]]></arg0></n:post>', SOAP_12
    ),
    "no declaration": document().partition("?>")[2],
    "folded": folded(),
    "zero iv": document(iv=bytes(16)),
    "bare row": document(business=monitor.rows_xml([REFUEL])[6:-7]),
}


@pytest.mark.parametrize("client", CLIENTS)
def test_what_real_clients_send(client):
    upload = decode(CLIENTS[client])
    assert (upload.code, upload.decoded.events[0].gun_id) == ("01", ["3"])


@pytest.mark.parametrize("root", ["<ROOT>", "<ROOT >"])
def test_a_mac_vouches_only_for_the_content_that_is_decoded(root):
    other, _ = monitor.sealed(KEY, monitor.rows_xml([REFUEL | {"YLL": "99"}]))
    second = f"<BUSINESSCONTENT>{other}</BUSINESSCONTENT></ROOT>"
    upload = decode(document().replace("</ROOT>", second).replace("<ROOT>", root))
    assert (upload.code, upload.decoded.events) == ("2", [])


def test_the_reply_speaks_as_the_caller_did():
    assert codec.reply(decode(CLIENTS["java"]), "2", AT).decode() == (
        f'<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="{SOAP_12}"><soap:Body>'
        '<n:postResponse xmlns:n="urn:x"><return>220120317235959</return></n:postResponse>'
        "</soap:Body></soap:Envelope>"
    )
    reply = codec.reply(decode(document()), "01", AT, ["1", "2"]).decode()
    assert '<postResponse xmlns="http://tempuri.org/"><postResult>02:1;2;</postResult>' in reply


def signed(content):
    mac = base64.b64encode(cipher.mac(KEY.encode(), content.encode())).decode()
    return monitor.envelope(ID, "03", content, mac, NOW)


def plain(kind="03", business=None):
    content = base64.b64encode((business or monitor.rows_xml([REFUEL])).encode()).decode()
    return monitor.envelope(ID, kind, content, "", NOW, sec="0")


@pytest.mark.parametrize(
    ("body", "code", "cause", "rows"),
    [
        (document(key="fedcba9876543210"), "2", "bad_mac", 0),
        (signed("A" * 64), "3", "bad_ciphertext", 0),
        (signed("not base64!"), "4", "bad_base64", 0),
        ("<ROOT>", "5", "bad_xml", 0),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "5", "bad_xml", 0),
        (b"<html/>", "5", "bad_soap", 0),
        (document(business="<rows><row>"), "6", "bad_rows", 0),
        (document("09"), "6", "unknown_type", 0),
        (document(rows=[REFUEL | {"YLL": "x"}, REFUEL]), "6", "bad_number", 1),
        (document("04"), "6", "bad_value", 0),
        (document(rows=[REFUEL | {"DATE": "20121317"}, REFUEL]), "7", "bad_time", 1),
        (document(rows=[REFUEL | {"DATE": "19700101080000"}]), "7", "wrong_clock", 1),
        (document().replace("20150626092624", "20990101000000"), "7", "wrong_clock", 1),
        (document(site="404"), "8", "unknown_site", 0),
        (plain(), "8", "plain_refused", 0),
    ],
    ids=lambda each: str(each)[:14],
)
def test_each_mistake_gets_its_code(body, code, cause, rows):
    upload = decode(body)
    assert (upload.code, upload.decoded.rows) == (code, rows)
    assert [each.cause for each in upload.decoded.rejects] == [cause]


def test_plain_mode_where_it_is_allowed_but_never_for_a_key():
    assert decode(plain(), allow_plain=True).code == "01"
    change = plain("00", monitor.rows_xml([{"TYPE": "01", "DATA": "n" * 16}]))
    arrival = Arrival(monitor.soap(change))
    station = Station(id=ID, key=KEY, allow_plain=True)
    assert codec.decode(arrival, lambda _: (station, [KEY])).new_key is None
    assert b"BUSINESSCONTENT&gt;***" in arrival.payload


def test_the_old_key_holds_until_the_new_one_has_verified():
    changed = Keys("old").after("old", "new")
    assert changed.after("old", None).valid == changed.after("old", "new").valid == ("new", "old")
    assert changed.after("new", None).valid == ("new",)


@given(st.text(max_size=20), st.integers(0, 120), st.sampled_from("01234567"))
def test_any_business_message_ends_as_rows_or_rejects(noise, at, kind):
    text = monitor.rows_xml([REFUEL])
    upload = decode(document(f"0{kind}", business=text[:at] + noise + text[at:]))
    assert upload.decoded.rows or upload.decoded.rejects
