from runtime.grouping import Grouping
from runtime.imports import removal_of
from runtime.registry import Registry
from schemas.mine.site import Mine


def mine(name, user):
    return Mine(id=name, user=user, password="p")


def test_it_follows_additions_moves_and_removals():
    registry = Registry.of(mine("a", "one"), mine("b", "one"))
    seen = []
    registry.listeners.append(lambda _: seen.append([list(users.of(e)) for e in ("one", "two")]))
    users = Grouping(registry, Mine, lambda each: [each.user])
    registry.apply(registry.record_of(mine("c", "two")))
    registry.apply(registry.record_of(mine("a", "two")))
    registry.apply(removal_of(registry, "mine", "b").record)
    assert seen == [[["a", "b"], ["c"]], [["b"], ["c", "a"]], [[], ["c", "a"]]]
