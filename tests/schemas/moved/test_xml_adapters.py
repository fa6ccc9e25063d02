from ingress import soap
from schemas.moved.adapters import xml

CALL = (
    b'<s:Envelope xmlns:s="u"><s:Body><post xmlns="n"><data>&lt;A/></data></post></s:Body>'
    b"</s:Envelope>"
)


def test_they_read_what_they_read_and_leave_the_rest():
    assert xml.envelope('<?xml version="1.0"?><ROOT> <A>1</A><B/></ROOT>') == {"A": "1", "B": ""}
    assert xml.rows(b"<rows><row><A>1</A></row><row><A>3</A></row></rows>") == [
        {"A": "1"},
        {"A": "3"},
    ]
    assert xml.usual_call(CALL) == soap.Call("post", "n", parameter="data", argument="<A/>")
    for other in ("<ROOT>", "<other/>"):
        found = xml.envelope(other), xml.rows(other.encode()), xml.usual_call(other.encode())
        assert found == (None, None, None)
