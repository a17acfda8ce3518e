"""The examples in the docstrings, the README and the manual run, and print what they show."""

import doctest
import importlib
import re
import sysconfig

import pytest
from examples import run_commands, write_examples
from support import ROOT

import gpuruling as gr

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [getattr(module, name) for module in (gr, gr.models) for name in module.__all__]


@pytest.mark.parametrize(
    "module", sorted({each.__module__ for each in PUBLIC if each is not gr.models} - {"gpuruling.ground.errors"})
)
def test_docstrings(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    write_examples(tmp_path, with_plink=False)
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {"gr": gr}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0
    assert not re.findall("```python\n(?!>>> ).*", text), "an example that does not run"
    for link, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text):
        target = page.parent / link if link else page
        assert target.exists()
        headings = re.findall("(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w-]", "", title.lower().replace(" ", "-")) for title in headings]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if "```sh" in page.read_text("utf-8")], ids=lambda p: p.name)
def test_commands(page, tmp_path):
    run_commands(page, tmp_path, sysconfig.get_path("scripts"))
