"""Passwords out of raw messages. In one about an account, only known fields stay in clear."""

import re

from ingress import masking
from ingress.arrival import Arrival
from ingress.masking import ATTRIBUTE, GT, LT, MASK

__all__ = ["ATTRIBUTE", "GT", "LT", "MASK", "mask"]

ABOUT_AN_ACCOUNT = re.compile(rb"[<;:]name%b(?:[gs]et_)?(?:login|ftp)" % GT)
HARMLESS = frozenset(
    b"""xmldata invoke invokereturn invokeresponse return name code result failurecause username
    algtype fsuid fsucode fsuip fsumac fsuver siteid sitename roomid roomname rightlevel scip
    ipsecuser ipsecip id macid imsiid networktype lockednetworktype carrier nmvendor nmtype
    reg_mode fsuvendor fsutype fsuclass version dictversion""".split()
)


def mask(arrival: Arrival) -> None:
    head = arrival.payload[:4096].translate(None, b" \t\r\n\0").lower()
    has_account = (b"login" in head or b"ftp" in head) and ABOUT_AN_ACCOUNT.search(head)
    masking.mask(arrival, HARMLESS if has_account else None)
