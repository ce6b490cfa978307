"""What programs and links can rely on, as plain data.

To record a release, run this file with that release's folder as the working directory:
`PYTHONPATH=. python path/to/interface.py > interface-v3.json`.
"""

import dataclasses
import gc
import importlib
import inspect
import json
import pkgutil
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import get_args, get_type_hints
from unittest.mock import patch

import typer.main
from streamlit.testing.v1 import AppTest

import dq_app.dashboard
import dq_core
from dq_app.cli.commands import app
from dq_app.dashboard.url_state import Setting
from dq_app.site import SHELL, SITE

# Each setting is asked to read these, and its own options, limits and default.
_TEXTS = "on", "off", "2020-02-29", "XOM,GE", "XOM:30,BRK.B:0.5"


def describe(thing):
    """A function's arguments, a class's bases and members, or a table's keys."""
    if inspect.isclass(thing):
        return {
            "arguments": arguments(thing),
            "bases": [base.__name__ for base in thing.__mro__[1:-1]],
            "members": members(thing),
            "length": len(thing._fields) if hasattr(thing, "_fields") else None,
        }
    if inspect.isroutine(thing):
        return {"arguments": arguments(thing)}
    if isinstance(thing, Mapping) and all(isinstance(key, str) for key in thing):
        return {"keys": list(thing)}
    return {}


def arguments(function):
    """In order, such as ["losses", "alpha=0.05", "*", "seed=0"]."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return []
    written = []
    for each in signature.parameters.values():
        if each.kind == each.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={_text(each.default)}"
        written.append(stars + each.name + default)
    return written


def members(kind):
    """The arguments of each public method, and None for each field or property."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    own = [base for base in kind.__mro__ if base.__module__.startswith("dq_core")]
    names = {name for base in own for name in vars(base)} | {field.name for field in fields}
    found = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}
    return {
        name: arguments(each) if inspect.isfunction(each) or inspect.ismethod(each) else None
        for name, each in found.items()
    }


def library():
    """What the packages export, and what the docs' examples import."""
    packages = [
        each.name for each in pkgutil.iter_modules(dq_core.__path__, "dq_core.") if each.ispkg
    ]
    offered = [
        (module, name)
        for module in ["dq_core", *packages]
        for name in getattr(importlib.import_module(module), "__all__", [])
    ]
    for page in sorted(Path("docs").glob("*.md")):
        imports = re.findall(r">>> from (dq_core\S*) import (.*)", page.read_text("utf-8"))
        offered += [(module, name) for module, names in imports for name in names.split(", ")]
    return {
        f"{module}:{name}": describe(getattr(importlib.import_module(module), name))
        for module, name in offered
    }


def flags():
    """The kind and the default of each command's flags and arguments."""
    group = typer.main.get_command(app)
    return {
        f"{name} {flag}": [_kind(get_type_hints(command.callback)[each.name]), _text(each.default)]
        for name, command in {"dq": group, **group.commands}.items()
        for each in command.params
        for flag in each.opts
    }


def settings(link):
    """The settings that exist while `link` is opened."""
    made, make = [], Setting.__init__

    def record(self, *args, **kwargs):
        make(self, *args, **kwargs)
        made.append(self)

    with patch.object(Setting, "__init__", record):
        page, _, tab = link.partition("=")
        visitor = AppTest.from_file(SHELL, default_timeout=120)
        visitor.query_params.update({page: tab} if tab else {})
        assert not visitor.switch_page(str(SITE / "pages" / f"{page}.py")).run().exception
    return made


def shared_settings():
    """Those that modules made when they were imported."""
    for module in pkgutil.iter_modules(dq_app.dashboard.__path__, "dq_app.dashboard."):
        if not module.name.endswith(".shell"):  # a script, which draws the page
            importlib.import_module(module.name)
    gc.collect()
    return [each for each in gc.get_objects() if type(each) is Setting]


def meanings(setting, texts):
    """The default, under "", and what each of the `texts` that is accepted stands for."""
    found = {"": repr(setting.default)}
    for text in filter(None, texts):
        with suppress(ValueError):
            found[text] = repr(setting.read(text))
    return found


def links():
    """The keys of each page, and of each tab that has its own."""
    found, known = {}, set()
    for page in sorted(path.stem for path in SITE.glob("pages/*.py")):
        made = {each.key: each for each in settings(f"{page}=")}
        tabs = made[page].widget["options"] if page in made else []
        for tab in tabs or [""]:
            made = {each.key: each for each in settings(f"{page}={tab}")}
            new = {key: each for key, each in made.items() if (page, key) not in known}
            known |= {(page, key) for key in new}
            if new:
                found[f"{page}={tab}"] = {key: _probed(each) for key, each in new.items()}
    return found


def _probed(setting):
    widget, default = setting.widget, setting.default
    ends = [str(widget[end]) for end in ("min_value", "max_value") if end in widget]
    is_number = isinstance(default, int | float) and not isinstance(default, bool)
    numbers = [str(default), str(2 * default)] if is_number else ["3"]
    return meanings(setting, [*widget.get("options", []), *ends, *numbers, *_TEXTS])


def _kind(hint):
    """Such as "int", or "Path" for an optional list of paths."""
    return _kind(get_args(hint)[0]) if get_args(hint) else hint.__name__


def _text(value):
    return value.__name__ if callable(value) else re.sub(r"^\w*Path\b", "Path", repr(value))


if __name__ == "__main__":
    shared = {each.key: _probed(each) for each in shared_settings()}
    parts = {"library": library(), "flags": flags(), "shared": shared, "links": links()}
    # One entry a line keeps the file easy to search.
    blocks = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(each)}" for key, each in entries.items())
        + "\n}"
        for part, entries in parts.items()
    ]
    print("{\n" + ",\n".join(blocks) + "\n}")
