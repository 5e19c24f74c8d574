"""Every example in the README, the manual and the docstrings prints what it shows."""

import doctest
import re
import runpy
import shutil
from pathlib import Path

import pytest

import expcensor as ec

SPACING = doctest.NORMALIZE_WHITESPACE
ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def code_blocks(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(python|pycon|text)\n(.*?)^```", text, re.S | re.M)


@pytest.mark.parametrize(
    "page", list(filter(code_blocks, PAGES)), ids=lambda page: page.name
)
def test_page_shows_real_output(page, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    namespace, printed = {}, ""
    for kind, block in code_blocks(page):
        if kind == "text":
            assert block.split() == printed.split()
            printed = ""
            continue
        assert printed == "", "the output of a python block must follow it"
        if kind == "python":
            exec(block, namespace)
            printed = capsys.readouterr().out
        else:
            test = doctest.DocTestParser().get_doctest(
                block, namespace, page.name, "", 0
            )
            runner = doctest.DocTestRunner(verbose=False, optionflags=SPACING)
            report = []
            assert not runner.run(test, out=report.append, clear_globs=False).failed, (
                "".join(report)
            )
            namespace = test.globs
    assert printed == ""


def test_example_script_prints_the_readme_output(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "docs/examples/remission.py"))
    assert ("text", capsys.readouterr().out) in code_blocks(ROOT / "README.md")
    assert (tmp_path / "remission.png").stat().st_size > 0


EXAMPLES = [
    test
    for name in ec.__all__
    for test in doctest.DocTestFinder().find(getattr(ec, name), name, module=False)
    if test.examples
]


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_docstring_shows_real_output(test):
    assert (
        not doctest.DocTestRunner(verbose=False, optionflags=SPACING).run(test).failed
    )


def test_the_api_page_lists_every_public_name_and_member():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    rows = {
        name: members
        for names, members in re.findall(r"^\| (`.*?`) \|(.*)", page, re.M)
        for name in re.findall("`(.*?)`", names)
    }
    for line in (ROOT / "tests/data/public_interface.txt").read_text().splitlines():
        name = line.partition("(")[0]
        owner, _, member = name.partition(".")
        assert name in rows or f"`{member}`" in rows[owner]
