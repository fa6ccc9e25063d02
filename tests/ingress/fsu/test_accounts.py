from hypothesis import given
from hypothesis import strategies as st

from ingress.fsu.accounts import Accounts
from ingress.fsu.auth import Account

OLD, NEW = Account("admin", "old"), Account("admin", "new")


def test_the_old_account_holds_until_the_unit_has_used_the_new():
    accounts = Accounts(OLD).offering(NEW).confirmed(NEW).used(OLD)
    assert accounts.valid == (NEW, OLD)
    assert accounts.used(NEW) == Accounts(NEW, retired=(OLD,))


def test_an_unanswered_change_is_settled_by_what_the_unit_uses():
    accounts = Accounts(OLD).offering(NEW)
    assert accounts.used(OLD).valid == (OLD, NEW)
    assert accounts.used(NEW).valid == (NEW,)
    assert accounts.refused(NEW).valid == (OLD,)


@given(st.lists(st.sampled_from(["taken", "refused", "taken in silence", "lost", "report"])))
def test_the_unit_is_never_locked_out(steps):
    accounts, held, unsure = Accounts(OLD), OLD, 0
    for n, step in enumerate(steps):
        new = Account("admin", str(n))
        if step == "report" or unsure == 3:
            accounts, unsure = accounts.used(held), 0
            continue
        accounts, unsure = accounts.offering(new), unsure + 1
        held = new if step.startswith("taken") else held
        if step in ("taken", "refused"):
            accounts = accounts.confirmed(new) if step == "taken" else accounts.refused(new)
        assert held in accounts.valid
