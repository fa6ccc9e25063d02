import pytest

from runtime.commands.arguments import declaration, parse
from runtime.errors import UserError


def test_an_argument_that_kafka_could_not_carry_is_refused():
    with pytest.raises(UserError, match="'addresses' has bytes that are not UTF-8"):
        parse(declaration("fsu", "set-accept-ip-conf"), {"addresses": "2001:db8::1%\udcff"})
