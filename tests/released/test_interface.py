"""Programs, commands and links written for a release keep working."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from dq_core.moved import MOVED
from tests.app.visiting import has_result, texts, visit
from tests.released import interface

FIXTURES = Path(__file__).parents[1] / "fixtures"
# The first record has every name of every module. Later ones have the exported and documented.
RELEASES = {
    path.stem: json.loads(path.read_bytes()) for path in sorted(FIXTURES.glob("interface-v*.json"))
}
FIRST = RELEASES["interface-v1"]

# The one default that changed on purpose: Backtest opens with smoothed DQ beside the released two.
FIRST["shared"]["strategies"][""] = "['dq_expectile', 'dq_smoothed', 'equal_weight']"
# This tab joined another, so the page leads its links there. It has a test of its own below.
del FIRST["links"]["overview=trend"]["overview"]["pairs"]
# Smoothed DQ now runs for any number of assets, so a link need no longer ask for it.
del RELEASES["interface-v2"]["links"]["backtest=wealth"]["smoothed"]

each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def accepts_every_call(old, new):
    """The old positions and defaults stand, and whatever is new can be left out."""
    positional = old[: old.index("*")] if "*" in old else old
    names = [each.partition("=")[0] for each in new]

    def stands(argument):
        return argument in new or ("=" not in argument and argument in names)

    added = [each for each, name in zip(new, names, strict=True) if not {each, name} & set(old)]
    return (
        names[: len(positional)] == [each.partition("=")[0] for each in positional]
        and all(stands(each) for each in old if each != "*")
        and all("=" in each or each[0] == "*" for each in added)
    )


def breaks(old, new):
    """How the description `new` falls short of `old`."""
    if "arguments" in old and not accepts_every_call(old["arguments"], new.get("arguments", [])):
        yield f"takes {new.get('arguments')}, and took {old['arguments']}"
    for part in ("bases", "keys", "members"):
        if lost := [each for each in old.get(part, []) if each not in new.get(part, [])]:
            yield f"lost the {part} {lost}"
    for name, before in old.get("members", {}).items():
        now = new.get("members", {}).get(name, before)
        if (before is None) != (now is None) or not accepts_every_call(before or [], now or []):
            yield f".{name} takes {now}, and took {before}"
    if old.get("length") and old["length"] != new.get("length"):
        yield f"no longer unpacks into {old['length']} values"


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 * e=4 c=2", True),
        ("a b=1 c=2", True),
        ("a d=3 b=1 * c=2", False),
        ("a b=2 * c=2", False),
        ("a b * c=2", False),
        ("x b=1 * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_what_counts_as_a_break(new, is_kept):
    assert accepts_every_call(["a", "b=1", "*", "c=2"], new.split()) == is_kept


@each_release
def test_names_arguments_and_fields(released):
    found = []
    for path, old in released["library"].items():
        module, _, name = path.partition(":")
        try:
            new = interface.describe(getattr(import_module(module), name))
        except (ImportError, AttributeError):
            found.append(f"{path} is gone")
        else:
            found += [f"{path} {each}" for each in breaks(old, new)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_is_the_same_under_both_names(old, new):
    assert import_module(old) is import_module(new)


@each_release
def test_commands_and_flags(released):
    flags = interface.flags()
    assert {flag: flags.get(flag) for flag in released["flags"]} == released["flags"]


@pytest.fixture(scope="module")
def shared():
    return interface.shared_settings()


def changed_keys(recorded, settings):
    """What the recorded keys mean now, where that is not what they meant."""
    now = {
        key: [interface.meanings(each, old) for each in settings if each.key == key]
        for key, old in recorded.items()
    }
    return {key: (old, now[key]) for key, old in recorded.items() if old not in now[key]}


@each_release
def test_shared_keys_in_links_keep_their_values_and_defaults(shared, released):
    assert changed_keys(released["shared"], shared) == {}


@pytest.mark.slow
@pytest.mark.parametrize("link", sorted({k for each in RELEASES.values() for k in each["links"]}))
def test_the_keys_of_a_page_keep_their_values_and_defaults(shared, link):
    settings = shared + interface.settings(link)
    for released in RELEASES.values():
        assert changed_keys(released["links"].get(link, {}), settings) == {}


def test_a_link_to_the_pairs_still_shows_them():
    app = visit("overview=pairs")
    assert has_result(app) and not any("default is shown" in each for each in texts(app.warning))
    assert any('"heatmap"' in chart.proto.spec for chart in app.get("plotly_chart"))
