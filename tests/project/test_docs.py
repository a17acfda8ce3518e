"""The examples in the docstrings, the README and the manual run, and print what they show."""

import doctest
import importlib
import re

import pytest
from support import ROOT

import gpuruling as gr

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [getattr(module, name) for module in (gr, gr.models) for name in module.__all__]


@pytest.mark.parametrize(
    "module", sorted({each.__module__ for each in PUBLIC if each is not gr.models} - {"gpuruling.ground.errors"})
)
def test_docstrings(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    text = page.read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {"gr": gr}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / link).exists()
