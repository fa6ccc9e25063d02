from tests.fuzz.ftp import LOGGED_IN, converse, script_of


def test_a_name_that_would_break_a_listing_is_refused():
    replies, _ = converse(script_of(LOGGED_IN, "STOR a\rb;MKD a\rb"))
    assert replies[3:5] == [b"553 A name cannot hold a line end.\r\n"] * 2
