from ingress.arrival import Arrival
from ingress.vapor import business
from schemas.vapor.site import Station


def test_a_bad_row_is_quoted_only_if_it_is_dated():
    good = "<row><DATE>20240801120000</DATE><TYPE>010101</TYPE></row>"
    bad, undated = good.replace("010101", "?"), "<row><TYPE>01</TYPE><DATA>key</DATA></row>"
    station = Station(id="10101010001", name="A", key="0123456789abcdef")
    data = f"<rows>{good}{bad}{undated}</rows>".encode()
    decoded = business.decode("05", data, station, Arrival(b""))
    assert [each.code for each in decoded.events[0].rows] == ["010101"]
    quoted = [(each.location, each.excerpt) for each in decoded.rejects]
    assert quoted == [("row 2", bad.encode()), ("row 3", b"")]
