"""A unit's FTP server that says odd things, in memory."""

import pytest

from ingress.fsu.files.ledger import Listed
from ingress.fsu.files.remote import FilesError
from tests.fuzz.fsu_files import GREETING, MLSD, OLD_PASSIVE, PASSIVE, look


def test_a_type_is_read_in_any_case_and_a_blank_line_is_passed_over():
    listing = b"Type=DIR;Modify=20240801000000; 08\r\n\r\n"
    assert look(MLSD, listing) == [Listed("logs/08", 0, 1_722_470_400_000, folder=True)]


@pytest.mark.parametrize(
    ("replies", "listing", "said"),
    [
        (MLSD, b"size=9; a.log\r\n", "the listing gives no type for 'a.log'"),
        (GREETING + PASSIVE.replace(b"5000", b"70000"), b"", "the passive port is 70000"),
        (GREETING + OLD_PASSIVE.replace(b"19,136", b"-1,0"), b"", "the passive port is -256"),
    ],
)
def test_what_cannot_be_read_puts_the_files_out_of_reach(replies, listing, said):
    with pytest.raises(FilesError, match=said):
        look(replies, listing)
