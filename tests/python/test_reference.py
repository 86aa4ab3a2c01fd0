"""The generated reference of the manual leaves out no public name and no public header."""

import re

from conftest import ROOT

import soundshell as ss

REFERENCE = ROOT / "docs" / "reference"


def test_every_python_name_is_listed():
    page = (REFERENCE / "python.md").read_text("utf-8")
    listed = re.findall(r"^(?:\.\. auto\w+:: (?:soundshell\.)?|\| `)(\w+)", page, re.MULTILINE)
    assert sorted(listed) == sorted([*ss.__all__, "jax"])  # which is imported by name


def test_every_header_is_listed():
    listed = re.findall(r"\{doxygenfile\} (\S+)", (REFERENCE / "cpp.md").read_text("utf-8"))
    headers = (ROOT / "include" / "soundshell").iterdir()
    assert sorted(listed) == sorted(header.name for header in headers)
