"""What the architecture page says of the code, and no linter checks."""

import ast
import re
from collections import Counter

from tests.support import ROOT

SOURCES = [path for folder in ("rwa", "plugins", "formats") for path in (ROOT / folder).rglob("*.py")]


def test_a_name_stands_for_one_class():
    tops = [node for path in SOURCES for node in ast.parse(path.read_text()).body]
    names = Counter(node.name for node in tops if isinstance(node, ast.ClassDef) and not node.name.startswith("_"))
    assert [name for name, count in names.items() if count > 1] == []


def test_nothing_asks_a_problem_which_solver_it_has():
    nodes = ((path, node) for path in SOURCES for node in ast.walk(ast.parse(path.read_text())))
    assert [path for path, node in nodes if isinstance(node, ast.Attribute) and node.attr == "flexible"] == []


def test_the_files_that_the_architecture_page_names_exist():
    named = set(re.findall(r"`([\w/.]+(?:\.py|\.toml|/))`", (ROOT / "docs/architecture.md").read_text()))
    homes = [ROOT / home for home in (".", "rwa", "rwa/solver", "formats/rwa_formats", "plugins/rwa_plugins")]
    both = {name for name in named if all((ROOT / "rwa/solver" / kind / name).exists() for kind in ("single", "ways"))}
    assert len(named) > 40
    assert [name for name in named - both if not any((home / name).exists() for home in homes)] == []
