"""Names that the ingresses no longer use."""

import re

from ingress.masking import GT, LT, SECRET

NAME = rb"[\s\w:]{0,20}(?:%b)[\s\w]{0,20}" % SECRET.pattern
ELEMENT = re.compile(rb"(%b%b%b).*?(%b\s{0,4}/%b|\Z)" % (LT, NAME, GT, LT, NAME), re.I | re.S)


def changed(_directory: object) -> None:
    """A directory follows its registry by itself."""
