import pytest
from pydantic import ValidationError

from schemas.site import Site


@pytest.mark.parametrize("name", ["Asia", "../x", "a/" * 400 + "a", "__init__/a"], ids=len)
def test_what_is_no_time_zone_is_refused(name):
    with pytest.raises(ValidationError, match="expected a time zone"):
        Site(id="1", timezone=name)
