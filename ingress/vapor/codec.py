"""A SOAP call to events, and the reply of table 2. No I/O."""

import binascii
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from ingress import soap, xml
from ingress.arrival import Arrival, BadInputError, Decoded
from ingress.masking import mask
from ingress.values import time_of
from ingress.vapor import business, cipher
from ingress.vapor.row import fields_of
from schemas.text import shown
from schemas.times import is_flagged
from schemas.vapor.events import KeyChanged
from schemas.vapor.site import Station, sm4_key
from schemas.words import Phrase, joined

NAMESPACE = "http://tempuri.org/"
MAX_BYTES = 1 << 20
STORED, SHUT, DUPLICATE, OTHER = "01", "02", "1", "8"
CODES = {
    "bad_mac": "2",
    "bad_ciphertext": "3",
    "bad_padding": "3",
    "bad_base64": "4",
    "bad_xml": "5",
    "bad_soap": "5",
    "bad_envelope": "5",
    "bad_rows": "6",
    "bad_number": "6",
    "bad_value": "6",
    "missing_field": "6",
    "unknown_type": "6",
    "bad_key": "6",
    "bad_time": "7",
    "wrong_clock": "7",
}
USER_ID = re.compile(rb"USERID(?:>|&gt;)\s*([\w-]{1,64})\s*[<&]", re.IGNORECASE)
FIELDS = frozenset(
    ("VERSION", "DATAID", "USERID", "TIME", "TYPE", "SEC", "BUSINESSCONTENT", "HMAC")
)
REQUEST, PARAMETER = Phrase("vapor.reject.soap_request"), Phrase("vapor.reject.post_parameter")
Lookup = Callable[[str], tuple[Station, Sequence[str]] | None]
"""From a station's id to its settings and the keys to try."""
Envelope = tuple[dict[str, str], str]
"""Its fields, and BUSINESSCONTENT with the space around it."""


@dataclass(slots=True)
class Upload:
    call: soap.Call = field(default_factory=lambda: soap.Call("post", NAMESPACE))
    decoded: Decoded = field(default_factory=Decoded)
    station: Station | None = None
    key: str | None = None
    """The key that verified it."""
    new_key: str | None = None
    content: str = ""
    """Its type and business content: the envelope's ids prove nothing about a duplicate."""

    @property
    def code(self) -> str:
        rejects = self.decoded.rejects
        return min(CODES.get(each.cause, OTHER) for each in rejects) if rejects else STORED


def decode(arrival: Arrival, lookup: Lookup) -> Upload:
    upload = Upload()
    try:
        _open(upload, arrival, lookup)
    except BadInputError as error:
        upload.decoded.rejects.append(error)
        if not arrival.site_id:
            glance(arrival, lookup)
    return upload


def glance(arrival: Arrival, lookup: Lookup) -> None:
    """A message that cannot be read is filed under the station that it seems to name."""
    mask(arrival)
    found = USER_ID.search(arrival.payload[:4096])
    if found and lookup(site_id := found[1].decode()):
        arrival.site_id, arrival.auth = site_id, "failed"


def reply(upload: Upload, code: str, now: int, guns: Sequence[str] = ()) -> bytes:
    if guns:
        text = f"{SHUT}:{''.join(f'{gun};' for gun in guns)}"
    elif code == STORED:
        text = code
    else:
        zone = upload.station.zone if upload.station else ZoneInfo("Asia/Shanghai")
        text = code + _time_text(now // 1000, zone)
    call = upload.call
    # Java's tools name the result `return`, and .NET's after the operation.
    java = call.parameter == "arg0" or not call.qualified
    return soap.answer(
        call, "return" if java and call.namespace else f"{call.operation}Result", text
    )


@lru_cache(maxsize=64)
def _time_text(seconds: int, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(seconds, zone):%Y%m%d%H%M%S}"


def _unwrap(upload: Upload, body: bytes) -> Envelope:
    """The document of table 1, which some stations post bare."""
    document = xml.parse(body, REQUEST)
    if xml.name_of(document).upper() == "ROOT":
        return _envelope(document)
    call = soap.read_call(document)
    if call.operation.lower() != "post":
        raise BadInputError(
            "bad_soap", Phrase("vapor.reject.not_post", operation=shown(call.operation))
        )
    upload.call = call
    return _envelope(xml.parse(call.argument, PARAMETER))


def _envelope(root: xml.Element) -> Envelope:
    # The last, as in the fields: another's MAC must never vouch for it.
    texts = (e.text or "" for e in reversed(root) if xml.name_of(e).upper() == "BUSINESSCONTENT")
    return fields_of(root), next(texts, "")


def _open(upload: Upload, arrival: Arrival, lookup: Lookup) -> None:
    envelope, unstripped = _unwrap(upload, arrival.payload)
    if not FIELDS.issuperset(envelope) or b"Header" in arrival.payload:
        mask(arrival)
    kind, plain = envelope.get("TYPE", "").zfill(2), envelope.get("SEC") == "0"
    if plain and kind == "00":
        _mask(arrival, envelope.get("BUSINESSCONTENT", ""))
    arrival.site_id = envelope.get("USERID", "")
    if not (found := lookup(arrival.site_id)):
        if not arrival.site_id:
            raise BadInputError("bad_envelope", Phrase("reject.no_value", field="USERID"))
        raise BadInputError(
            "unknown_site", Phrase("vapor.reject.unknown_site", site=shown(arrival.site_id))
        )
    upload.station, keys = found
    arrival.auth = "failed"
    if not ((text := envelope.get("BUSINESSCONTENT")) and envelope.get("TYPE")):
        missing = [each for each in ("TYPE", "BUSINESSCONTENT") if not envelope.get(each)]
        raise BadInputError(
            "bad_envelope", Phrase("vapor.reject.empty_fields", fields=joined(missing, "and"))
        )
    content = _unbase64(text, "BUSINESSCONTENT")
    if plain and (kind == "00" or not upload.station.allow_plain):
        why = (
            Phrase("vapor.reject.plain_key_change")
            if kind == "00"
            else Phrase("vapor.reject.plain_is_off")
        )
        raise BadInputError("plain_refused", Phrase("vapor.reject.plain_refused", why=why))
    if not plain:
        upload.key = _verifying_key(keys, _as_signed(text, unstripped), envelope.get("HMAC", ""))
    arrival.auth, upload.content = "ok", kind + text
    content = cipher.decrypt(sm4_key(upload.key), content) if upload.key else content
    upload.decoded = _business(upload, upload.station, arrival, kind, content)
    _check_clock(envelope.get("TIME", ""), upload.station, arrival)


def _business(
    upload: Upload, station: Station, arrival: Arrival, kind: str, data: bytes
) -> Decoded:
    if kind in business.TYPES:
        return business.decode(kind, data, station, arrival)
    if kind != "00":
        raise BadInputError("unknown_type", Phrase("vapor.reject.unknown_type", value=shown(kind)))
    try:
        document = business.document_of(data)
    except BadInputError:
        # The parser's own words may quote the document, which holds a key.
        raise BadInputError("bad_rows", Phrase("vapor.reject.bad_business_xml")) from None
    request = fields_of(next(iter(business.rows_of(document)), document))
    if request.get("TYPE", "").zfill(2) != "01":
        raise BadInputError("bad_value", Phrase("vapor.reject.not_a_key_change"))
    try:
        sm4_key(request.get("DATA", ""))
    except ValueError as error:
        raise BadInputError("bad_key", Phrase("vapor.reject.bad_key", error=error)) from None
    upload.new_key = request["DATA"]
    return Decoded([KeyChanged(**arrival.stamp())], rows=1)


def _check_clock(text: str, station: Station, arrival: Arrival) -> None:
    try:
        # Table 1 gives 14 digits, but names only the year to the minute.
        at = time_of(text + "00" if len(text) == 12 else text, station.zone, "TIME")
    except BadInputError as error:
        raise BadInputError(error.cause, error.detail, rows=0) from None
    if is_flagged(at, arrival.received_at):
        detail = Phrase("vapor.reject.wrong_clock", value=text)
        raise BadInputError("wrong_clock", detail, rows=0)


def _verifying_key(keys: Sequence[str], forms: Iterator[str], given: str) -> str:
    try:
        expected = _unbase64(given, "HMAC")
    except BadInputError as error:
        raise BadInputError("bad_mac", error.detail) from None
    for signed in forms:
        for key in keys:
            if cipher.is_mac(sm4_key(key), signed.encode(), expected):
                return key
    raise BadInputError("bad_mac", Phrase("vapor.reject.bad_mac"))


def _as_signed(text: str, unstripped: str) -> Iterator[str]:
    """Folded base64 was signed unfolded, or with its line ends, which XML turns into LF."""
    yield text
    forms = ["".join(text.split()), unstripped]
    forms += [each.replace("\r", "").replace("\n", "\r\n") for each in (text, unstripped)]
    yield from (each for each in dict.fromkeys(forms) if each != text)


def _unbase64(text: str, name: str) -> bytes:
    try:
        return binascii.a2b_base64("".join(text.split()), strict_mode=True)
    except ValueError as error:
        raise BadInputError(
            "bad_base64", Phrase("vapor.reject.bad_base64", field=name, error=error)
        ) from None


def _mask(arrival: Arrival, secret: str) -> None:
    masked = arrival.payload.replace(secret.encode(), b"***") if secret else arrival.payload
    arrival.size_bytes = arrival.size_bytes or len(arrival.payload)
    found = masked != arrival.payload or not secret
    arrival.payload = masked if found else b"*** an unencrypted key change ***"
