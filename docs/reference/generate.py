"""Writes the reference pages in this folder from the code. A test fails while they are out of date."""

from pathlib import Path

import commands
import python_api

_NOTE = "<!-- Written by docs/reference/generate.py. Change the code's help texts and docstrings, and run that. -->"


def pages() -> dict[str, str]:
    parts = {
        "commands.md": commands.page(),
        "python.md": python_api.page("The Python API", ["rwa"]),
        "plugins.md": python_api.page("The API for plugins", ["rwa.plugin", "rwa.formats", "rwa.testing"]),
    }
    return {name: "\n\n".join([_NOTE, *paragraphs]) + "\n" for name, paragraphs in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
