"""Other packages' internals are declared in pyproject.toml, exist, and cannot change unseen."""

import ast
import dataclasses
import re
import sys
import tomllib
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[1]
CONFIG = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
INTERNALS = CONFIG["tool"]["dq-lab"]["internals"]
PROJECT, EXTRAS = CONFIG["project"]["dependencies"], CONFIG["project"]["optional-dependencies"]
# These packages promise only their top level and the modules named here.
PROMISED = {
    "highspy": [],
    "skfolio": ["skfolio.optimization"],
    "starlette": [],
    "streamlit": ["streamlit.typing"],
    "yfinance": [],
}


def requirements(lines):
    return {each.name: each for each in map(Requirement, lines) if each.name != "dq-lab"}


def internals_in(source):
    """The names that `source` takes from other packages without their promise."""
    nodes, imported = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            for each in node.names:
                path = ".".join(filter(None, [getattr(node, "module", ""), each.name]))
                if path.partition(".")[0] not in {"dq_core", "dq_app", *sys.stdlib_module_names}:
                    imported[each.asname or each.name] = path
    used = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            written = [ast.unparse(node)]
        elif isinstance(node, ast.Call):
            written = [f"{ast.unparse(node.func)}.{each.arg}" for each in node.keywords]
        else:
            continue
        for first, _, rest in (each.partition(".") for each in written):
            if first in imported and re.fullmatch(r"(\w+\.)*_[A-Za-z]\w*", rest):
                used.add(f"{imported[first]}.{rest}")
    return set(filter(is_internal, used))


def is_internal(path):
    package, *parts = path.split(".")
    module = path.rpartition(".")[0]
    is_promised = module in ("", package, *PROMISED.get(package, [module]))
    return not is_promised or any(part[0] == "_" and part[:2] != "__" for part in parts)


@cache
def sources():
    paths = [ROOT / "app.py", *ROOT.glob("dq_*/**/*.py"), *ROOT.glob("pages/*.py")]
    return [path.read_text(encoding="utf-8") for path in paths]


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("from yfinance.data import YfData", {"yfinance.data.YfData"}),
        ("import highspy as h; h._Highs()", {"highspy._Highs"}),
        ("from pandas._libs import lib", {"pandas._libs.lib"}),
        ("from plotly import io; io.show(_fast=True)", {"plotly.io.show._fast"}),
        ("import yfinance; from scipy.stats import t; yfinance.Search(yfinance.__name__)", set()),
    ],
)
def test_what_counts_as_an_internal(source, found):
    assert internals_in(source) == found


@pytest.mark.slow
def test_every_internal_in_the_source_is_declared():
    declared = [f"{each.replace(':', '.')}." for each in INTERNALS]
    used = set().union(*map(internals_in, sources()))
    assert not [name for name in used if not any(e.startswith(f"{name}.") for e in declared)]


@pytest.mark.parametrize("internal", INTERNALS)
def test_an_internal_is_used_exists_and_is_held_to_one_minor_release(internal):
    module, _, path = internal.partition(":")
    name, _, member = path.partition(".")
    assert any((member or name) in source for source in sources())
    thing = getattr(import_module(module), name)
    if dataclasses.is_dataclass(thing):
        assert member in [field.name for field in dataclasses.fields(thing)]
    elif member:
        assert hasattr(thing, member) or hasattr(thing(), member)
    allowed = requirements(PROJECT + EXTRAS["skfolio"])[module.partition(".")[0]].specifier
    ends = {each.operator: Version(each.version) for each in allowed}
    assert ends["<"].release == (ends[">="].major, ends[">="].minor + 1)


@pytest.mark.parametrize(
    ("file", "extras"),
    [("requirements.txt", []), ("requirements-dev.txt", ["dev", "dask", "skfolio"])],
)
def test_the_pins_lie_in_the_declared_ranges_and_name_no_registry(file, extras):
    # An address or an option is no requirement, and would raise.
    pins = [Requirement(line) for line in (ROOT / file).read_text(encoding="utf-8").splitlines()]
    assert not any(pin.url for pin in pins)
    wanted = requirements([*PROJECT, *(line for extra in extras for line in EXTRAS[extra])])
    for name, requirement in wanted.items():
        versions = [each.version for pin in pins if pin.name == name for each in pin.specifier]
        assert versions and all(each in requirement.specifier for each in versions), name
