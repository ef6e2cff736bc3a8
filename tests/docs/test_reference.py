"""The reference pages are what the code says today, and the code says enough."""

import inspect
from importlib import import_module

import pytest

import rwa
from tests.api_listing import MODULES
from tests.support import ROOT

FOLDER = ROOT / "docs/reference"


@pytest.fixture
def generator(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return import_module("generate")


def test_the_pages_are_current(generator):
    stale = [name for name, text in generator.pages().items() if (FOLDER / name).read_text(encoding="utf-8") != text]
    assert stale == [], "run python docs/reference/generate.py"


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_is_explained(generator, module):
    exported = generator.python_api.exported(module)
    assert sorted(exported) == sorted(import_module(module).__all__)
    assert [name for name, thing in exported.items() if not thing.docstring] == []


def test_solve_explains_each_of_its_parameters(generator):
    sections = generator.python_api.exported("rwa")["solve"].docstring.parsed
    explained = [each.name for section in sections if section.kind == "parameters" for each in section.value]
    assert explained == list(inspect.signature(rwa.solve).parameters)
