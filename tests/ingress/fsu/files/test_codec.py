import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingress.arrival import Arrival
from ingress.fsu.files import codec
from tests.ingress.fsu.messages import ID, NOON, NOW, causes, standing

HEADER = "序号,性能数据采集时间,DeviceID,监控点ID,SignalNumber,监控点描述,监控点数据类型,测量值"
CSV = (
    f"{HEADER}\n1,20240801120000,01,006301,000,直流电压,AI,53.5\n"
    "2,20240801120001,01,007303,020,单体电压,DI,1\n"
)
READINGS = [("01", "006301", 0, NOON, 53.5, "AI"), ("01", "007303", 20, NOON + 1000, 1, "DI")]
LOG = (
    "0000000012|@006001|@01|@ 0501|@2024-08-01 12:00:00|@2|@BEGIN|@交流停电|@ 1|@000|@\n\r"
    "12|@006001|@01|@0501|@2024-08-01 12:00:01|@2|@END|@交流停电|@|@0|@\n\r"
)
SAVED = {
    "clean": str.encode,
    "gb18030": lambda text: text.encode("gb18030"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "lf": lambda text: text.replace("\r", "").encode(),
    "crlf": lambda text: text.replace("\r", "").replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\r", "").replace("\n", "\r").encode(),
    "blank lines": lambda text: text.replace("\n", "\n \n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "full width": lambda text: text.replace("AI,53.5", "ＡＩ,５３．５").encode(),
    "nul padding": lambda text: text.encode() + bytes(100),
    "slashes": lambda text: (
        text.replace("202408011200", "2024/8/1 12:00:").replace("2024-08-01", "2024/8/1").encode()
    ),
}


def decoded(kind, data, whole="yes"):
    context = {"kind": kind, "path": "a/b", "modified": "0", "whole": whole}
    return codec.decode(Arrival(data, "", ID, "ok", context, received_at=NOW), standing().unit)


def readings(found):
    names = "device_id", "signal_id", "signal_number", "time", "value", "signal_type"
    columns = ([getattr(each, name) for name in names] for each in found.events[:-1])
    return [row for each in columns for row in zip(*each, strict=True)]


@pytest.mark.parametrize("saved", SAVED)
def test_measurements_however_they_are_saved(saved):
    found = decoded("measurements", SAVED[saved](CSV))
    assert (readings(found), found.rejects, found.rows) == (READINGS, [], 2)


@pytest.mark.parametrize(
    "text",
    [
        CSV.partition("\n")[2],
        f"莲花山 2024\n{CSV}",
        CSV + HEADER + "\n",
        CSV.replace(",", ";").replace("53.5", "53,5"),
        CSV.replace(",", "\t"),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CSV.splitlines()),
        "".join(",".join(line.split(",")[::-1]) + ",x\n" for line in CSV.splitlines()),
    ],
    ids=["no header", "title", "two headers", "semicolons", "tabs", "quoted", "other columns"],
)
def test_measurements_in_other_layouts(text):
    found = decoded("measurements", text.encode())
    assert (readings(found), found.rejects) == (READINGS, [])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("3,2.02408E+13,01,1,0,x,AI,1", "bad_time"),
        ("3,20240801120000,01,1,0,x,AI,high", "bad_number"),
        ('3,20240801120000,01,1,0,x,AI,"1,234"', "bad_number"),
        ("3,20240801120000,01,1,0,x,AI,53,5", "bad_line"),
        ("3,20240801120000,01", "bad_line"),
    ],
)
def test_a_bad_line_costs_no_other(line, cause):
    found = decoded("measurements", CSV.replace("\n2,", f"\n{line}\n2,").encode())
    assert (readings(found), causes(found)) == (READINGS, [cause])
    assert (found.rejects[0].location, found.rejects[0].excerpt) == ("line 3", line.encode())


@given(st.sampled_from(["utf-8", "gb18030", "utf-16"]), st.integers(0, 400))
def test_a_half_written_file_gives_only_true_rows(encoding, size):
    rows = readings(decoded("measurements", CSV.encode(encoding)[:size], whole=""))
    assert rows == READINGS[: len(rows)]


def test_a_last_line_with_no_end_waits_and_is_then_only_provisional():
    cut = CSV.partition("3.5")[0].encode()
    assert causes(decoded("measurements", cut, whole="")) == ["unfinished_line"]
    event = decoded("measurements", cut).events[0]
    assert (event.value, event.provisional) == ([5], True)


@pytest.mark.parametrize("saved", SAVED)
def test_alarm_logs_however_they_are_saved(saved):
    found = decoded("alarms", SAVED[saved](LOG), whole="")
    rows = found.events[0].rows
    assert found.rejects == []
    assert [(r.serial_no, r.flag, r.time, r.nm_alarm_id, r.description, r.value) for r in rows] == [
        ("12", "BEGIN", NOON, "0501", "交流停电", 1),
        ("12", "END", NOON + 1000, "0501", "交流停电", None),
    ]


def test_bad_and_unfinished_alarm_lines():
    found = decoded("alarms", f"noise\n{LOG}13|@006001|@01".encode(), whole="")
    assert (found.rows, sorted(causes(found))) == (2, ["bad_line", "unfinished_line"])


def test_a_configuration_file_may_pass_a_messages_limit():
    signals = "".join(f'<Signal ID="{n}"/>' for n in range(1500))
    text = f'<Devices><Device DeviceID="1"><Signals>{signals}<Signal Type="3"/></Signals></Device>'
    found = decoded("config", f"{text}</Devices>".encode())
    assert (found.rows, causes(found)) == (1501, ["missing_field"])
    assert causes(decoded("config", text.encode())) == ["bad_xml"]


def test_a_password_in_a_units_log_is_masked():
    arrival = Arrival(b"sent <PassWord>ABC</PassWord>\n", context={"kind": "logs", "path": "a"})
    arrival.context["modified"] = "0"
    codec.decode(arrival, standing().unit)
    assert arrival.payload == b"sent <PassWord>***</PassWord>\n"


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("config", "devices_1.xml"),
        ("alarms", "1_alarm01.log"),
        ("measurements", "PM_1_202408011200.csv"),
        ("pictures", "door.JPG"),
        ("logs", "1_20240801.log"),
    ],
)
def test_a_file_is_not_fetched_under_its_temporary_name(kind, name):
    wanted = codec.FOLDERS[kind].files.fullmatch
    assert wanted(name)
    assert not wanted(f"{name}.tmp")
