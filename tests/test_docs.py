"""The examples in the docs run, and their links and names exist."""

import doctest
import inspect
import re
import shlex
import sys
from pathlib import Path

import pytest

import dq_core as dq
from dq_app.cli import main
from dq_app.cli.options import PANELS
from tests.helpers import random_prices

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
TEXTS = {name: path.read_text("utf-8") for name, path in PAGES.items()}


def blocks(name, language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", TEXTS[name], re.DOTALL))


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "pycon")])
def test_python_examples(name):
    examples = doctest.DocTestParser().get_doctest(blocks(name, "pycon"), {}, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.slow
def test_command_examples(yahoo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random_prices(600).to_csv("prices.csv")
    for line in blocks("commands.md", "sh").splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code == 0, line


def test_the_references_name_everything_public():
    names = {*dq.__all__, *dq.models.__all__, *dq.bounds.__all__} - {"__version__"}
    reference = TEXTS["library.md"] + TEXTS["models.md"]
    assert [name for name in names if not re.search(rf"\b{name}\b", reference)] == []
    flags = [f"--{flag.replace('_', '-')}" for panel in PANELS.values() for flag in panel]
    assert [flag for flag in flags if flag not in TEXTS["commands.md"]] == []


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", TEXTS[name])
    assert [each for each in targets if not (PAGES[name].parent / each).exists()] == []


def test_help_names_every_argument_in_a_readable_signature():
    public = [getattr(part, name) for part in (dq, dq.models, dq.bounds) for name in part.__all__]
    faults = {}
    for function in filter(inspect.isfunction, public):
        signature, text = inspect.signature(function), inspect.getdoc(function) or ""
        missing = [name for name in signature.parameters if not re.search(rf"\b{name}\b", text)]
        if missing or "numpy" in str(signature):
            faults[function.__name__] = missing or str(signature)[:60]
    assert faults == {}
