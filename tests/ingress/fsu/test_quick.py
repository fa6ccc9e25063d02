from zoneinfo import ZoneInfo

from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

from ingress.arrival import Arrival
from ingress.fsu import rows, values
from ingress.fsu.document import fields_of
from ingress.fsu.quick import quick_reading

ZONE = ZoneInfo("Asia/Shanghai")
USUAL = {"Type": "3", "ID": "006301", "SignalNumber": "020", "MeasuredVal": "53.5", "Status": "1"}
USUAL |= {"Time": "2024-08-01 12:00:00"}
ODD = st.sampled_from(["", "NULL", " 7 ", "0", "1_0", "inf", "-1", "AI", " 20240801120000 "])


@settings(max_examples=300)
@example({}, list(USUAL))
@given(st.dictionaries(st.sampled_from(list(USUAL)), ODD, max_size=2), st.permutations(list(USUAL)))
def test_the_quick_way_agrees_with_the_thorough_one_or_stands_aside(changes, order):
    element = etree.Element("TSemaphore", {name: (USUAL | changes)[name] for name in order})
    quick = quick_reading(ZONE, "01", element)
    assert quick or changes
    if quick:
        assert quick == rows.reading("01", fields_of(element), rows.clock(ZONE))


def test_a_usual_signal_is_read_the_quick_way(monkeypatch):
    monkeypatch.setattr(values, "fields_of", None)
    info = etree.Element("Info")
    etree.SubElement(etree.SubElement(info, "Device", ID="01"), "TSemaphore", USUAL)
    assert values.readings(info, Arrival(b""), ZONE, "push").events[0].value == [53.5]
