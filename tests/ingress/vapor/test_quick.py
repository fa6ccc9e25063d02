"""The quick ways agree with the XML parser, or stand aside."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ingress import soap, xml
from ingress.arrival import Arrival
from ingress.vapor import business, quick
from ingress.vapor.row import fields_of
from schemas.vapor.site import Station

ODD = [*" \r\n\0<>&/aA'\"é", "&amp;", "&#65;", "&lt;", "]]>", "<!--x-->", "<![CDATA[", "<B>2</B>"]
ODD += ["<row>", "</row>", "<rows>", "</rows>", "<?xml ?>", "<B/>", "<h>&lt;</h>"]
EDITS = st.lists(st.tuples(st.integers(0, 200), st.sampled_from(ODD)), max_size=2)
ENVELOPE = '<?xml version="1.0"?>\n<ROOT> <A>1</A><B></B>\r\n<A>x/+=</A></ROOT>\n'
ROWS = "<rows>\n<row><A>1</A> <B>2</B></row><row><A>3</A></row> </rows>"
CALL = (
    '<s:Envelope xmlns:s="u"><s:Header/><s:Body><post xmlns="n"><data>'
    "&lt;A b=&quot;1&quot;&gt;1&lt;/A>\n</data></post></s:Body></s:Envelope>"
)


def edited(text, edits):
    for at, more in edits:
        text = text[: at % (len(text) + 1)] + more + text[at % (len(text) + 1) :]
    return text


@settings(max_examples=500)
@example([])
@given(EDITS)
def test_documents(edits):
    envelope, rows = edited(ENVELOPE, edits), edited(ROWS, edits).encode()
    call = edited(CALL, edits).encode()
    found = quick.envelope(envelope), quick.rows(rows), soap.usual_call(call)
    assert all(found) or edits
    if found[0]:
        assert found[0] == fields_of(xml.parse(envelope, ""))
    if found[1]:
        assert found[1] == list(map(fields_of, business.rows_of(xml.parse(rows, ""))))
    if found[2]:
        assert found[2] == soap.read_call(xml.parse(call, ""))


@pytest.mark.parametrize("opening", ["<rows>", '<rows unusual="1">'])
def test_a_bad_row_is_quoted_only_if_it_is_dated(opening):
    good = "<row><DATE>20240801120000</DATE><TYPE>010101</TYPE></row>"
    bad, undated = good.replace("010101", "?"), "<row><TYPE>01</TYPE><DATA>key</DATA></row>"
    station = Station(id="10101010001", name="A", key="0123456789abcdef")
    data = f"{opening}{good}{bad}{undated}</rows>".encode()
    assert bool(quick.rows(data)) == (opening == "<rows>")
    decoded = business.decode("05", data, station, Arrival(b""))
    assert [each.code for each in decoded.events[0].rows] == ["010101"]
    quoted = [(each.location, each.excerpt) for each in decoded.rejects]
    assert quoted == [("row 2", bad.encode()), ("row 3", b"")]
