import pytest
from gmssl.sm4 import SM4_ENCRYPT, CryptSM4

from ingress.arrival import BadInputError
from ingress.vapor.cipher import decrypt

KEY, XML = b"0123456789abcdef", b"<rows>123</rows>"


def encrypted(padded):
    """By another library, and without the block of padding that it adds."""
    (sm4 := CryptSM4()).set_key(KEY, SM4_ENCRYPT)
    return sm4.crypt_cbc(b"0" * 16, padded)[:-16]


@pytest.mark.parametrize(
    ("content", "padding"),
    [
        (b"not XML, 16 long", b"\x10" * 16),
        (XML, b""),
        (XML, b"\0" * 16),
        (XML, b"\x80" + b"\0" * 15),
        (XML, b"\0" * 15 + b"\x10"),
    ],
)
def test_a_whole_block_of_padding(content, padding):
    assert decrypt(KEY, encrypted(content + padding)) == content


@pytest.mark.parametrize(
    ("ciphertext", "cause"),
    [
        (b"", "bad_ciphertext"),
        (encrypted(XML * 2)[:-1], "bad_ciphertext"),
        (encrypted(XML + b"\0" * 32), "bad_padding"),
        (encrypted(b"<rows>1234567890"), "bad_padding"),
    ],
)
def test_refusals(ciphertext, cause):
    with pytest.raises(BadInputError) as refused:
        decrypt(KEY, ciphertext)
    assert refused.value.cause == cause
