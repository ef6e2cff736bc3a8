"""The manual's commands run, in the order of their page, and print what it promises.

A plain block right after a `sh` block is a promise: each of its lines is printed, in that order. `...` stands for any
text. A comment that begins with "not run:" says why the block below it is left out.
"""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), EXAMPLES / "README.md"]
_COMMANDS = re.compile(r"(<!-- not run: [^\n]+ -->\n)?```sh\n(.*?)```\n(?:\n?```\n(.*?)```\n)?", re.S)
_INSTALLING = re.compile(r"python3 -m venv .*pip install [^&]*&& (pytest.*)?")
"""These tests are already installed, and running."""


def blocks(page):
    found = _COMMANDS.findall(page.read_text(encoding="utf-8"))
    return [(_INSTALLING.sub("", commands), promised) for left_out, commands, promised in found if not left_out]


def first_missing(promised, printed):
    lines = iter(" ".join(line.split()) for line in printed.splitlines())
    for line in promised.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        if not any(re.fullmatch(pattern, candidate) for candidate in lines):
            return line
    return None


@pytest.fixture
def shell(tmp_path):
    """Runs commands beside a copy of the examples. Whatever they install goes to a folder of its own."""
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    site = str(tmp_path / "site")
    offline = {"PIP_TARGET": site, "PIP_NO_DEPS": "1", "PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0"}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = os.environ | offline | {"PATH": path, "PYTHONPATH": site}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8", timeout=600)
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        return done.stdout

    return run


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_a_pages_commands_print_what_it_promises(page, shell):
    for commands, promised in blocks(page):
        if "gnpy-" in commands and not find_spec("gnpy"):
            pytest.skip("GNPy is not installed")
        printed = shell("bash", "-ec", commands)
        assert first_missing(promised, printed) is None, printed


def test_the_python_example_runs(shell):
    code = (ROOT / "docs/solving.md").read_text().split("```python")[1].partition("```")[0]
    assert shell(sys.executable, "-c", code).startswith("280 optimal")


def test_a_broken_promise_is_noticed():
    printed = "54 of 60 accepted in 0.03 s\nKept 16"
    assert first_missing("54 of 60 accepted in ... s\nKept  16", printed) is None
    assert first_missing("56 of 60 accepted in ... s", printed) == "56 of 60 accepted in ... s"
    assert first_missing("Kept 16\n54 of 60 ...", printed) == "54 of 60 ..."


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{path}#{anchor}"
