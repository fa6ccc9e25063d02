import pytest

from ingress.charger.frames import Splitter, UnreadableError


def test_the_longest_frame_passes_and_a_longer_one_is_refused_at_its_header():
    frames, longest = Splitter(), b"\x68\xff\x07" + bytes(2047)
    frames.feed(longest + b"\x68\x00\x08")
    assert frames.next() == longest
    with pytest.raises(UnreadableError) as refused:
        frames.next()
    assert refused.value.cause == "bad_length"
