"""Runs the examples and every snippet of the manual, and checks the manual against the source.

A block of Python or shell is run unless the line before it is `<!-- not run -->`. A block of text
after the line `<!-- output -->` must be what the page prints.
"""

import os
import re
import runpy
import subprocess
import sys
import types
from pathlib import Path

import numpy as np
import pytest

import soundshell as ss

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- ([\w ]+) -->\n)?```(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# How the source creates a warning: its code is the first thing in braces or in a call.
WARNING_CODES = {
    "src/**/*.[ch]pp": r'(?:ModelWarning(?: \w+)?|push_back\(|return \{)\s*\{\s*"(\w+)",',
    "python/soundshell/**/*.py": r'(?:Warning\(|codes\.extend\(\[)\s*f?"([\w{}.()\']+)"',
}


def name_of(page):
    return str(page.relative_to(ROOT))


def script_of(page):
    """All the snippets of a page as one program, so that they share their names and files."""
    parts = []
    for mark, language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python" and mark != "not run":
            parts.append(code)
        elif language == "sh" and mark != "not run":
            parts.append(f"__import__('subprocess').run(['sh', '-ec', {code!r}], check=True)")
    return "\n".join(parts)


def prose_of(page):
    """The text of a page without its blocks of code and its equations."""
    return re.sub(r"\$\$[^$]+\$\$|\$[^$\n]+\$", "", BLOCK.sub("", page.read_text("utf-8")))


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run(command, directory):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, cwd=directory, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert result.returncode == 0, f"{command}\n{result.stderr}"
    return result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=name_of)
def test_the_snippets_of_a_page_run(page, tmp_path):
    (tmp_path / "page.py").write_text(f"{script_of(page)}\nprint('ran')", "utf-8")
    printed = run([sys.executable, "page.py"], tmp_path)
    assert printed.endswith("ran\n")
    for mark, _, shown in BLOCK.findall(page.read_text("utf-8")):
        assert mark != "output" or shown in printed


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        links = re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', prose_of(page))
        for path, anchor in links:
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{name_of(page)}: {path}#{anchor}")
    assert broken == []


def test_troubleshooting_has_a_section_for_every_warning_code_and_error_class():
    codes = {
        re.sub(r"\{.*?\}", "NAME", code)
        for files, pattern in WARNING_CODES.items()
        for path in ROOT.glob(files)
        for code in re.findall(pattern, path.read_text("utf-8"))
    }
    errors = {error.__name__ for error in ss.SoundShellError.__subclasses__()}
    page = (ROOT / "docs" / "troubleshooting.md").read_text("utf-8")
    assert set(re.findall(r"^### `(\w+)`", page, re.MULTILINE)) == codes | errors


def test_the_version_is_the_same_everywhere():
    for name in ("pyproject.toml", "CITATION.cff"):
        stated = re.search(r'^version(?: =|:) "?([\d.]+)', (ROOT / name).read_text(), re.MULTILINE)
        assert stated[1] == ss.__version__


@pytest.mark.slow
def test_a_first_spectrum(tmp_path):
    assert "detonation" in run([sys.executable, EXAMPLES / "first_spectrum.py"], tmp_path)
    assert (tmp_path / "spectrum.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_scan(tmp_path):
    assert "SNR" in run([sys.executable, EXAMPLES / "scan.py"], tmp_path)


@pytest.mark.slow
def test_the_fit_stays_near_the_truth(tmp_path):
    pytest.importorskip("emcee")
    output = run([sys.executable, EXAMPLES / "fit_lisa.py", "60"], tmp_path)
    fitted = dict(re.findall(r"(\w+) = ([\d.]+)", output))
    assert float(fitted["vw"]) == pytest.approx(0.9, abs=0.07)
    assert float(fitted["alpha"]) == pytest.approx(0.2, abs=0.05)


@pytest.mark.slow
def test_the_ptarcade_model_is_finite_over_its_prior(monkeypatch):
    utilities = types.SimpleNamespace(prior=lambda _kind, low, high: (low, high))
    monkeypatch.setitem(sys.modules, "ptarcade", types.ModuleType("ptarcade"))
    monkeypatch.setitem(sys.modules, "ptarcade.models_utils", utilities)
    model = runpy.run_path(str(EXAMPLES / "ptarcade_model.py"))
    spectrum, priors = model["spectrum"], model["parameters"]
    assert spectrum.__code__.co_varnames[:4] == ("f", *priors)

    low, high = np.transpose(list(priors.values()))
    corners = np.stack(np.meshgrid(*priors.values()), axis=-1).reshape(-1, 3)
    points = np.vstack([corners, np.random.default_rng(0).uniform(low, high, (30, 3))])
    f = np.repeat(np.arange(1, 31) * 2e-9, 2)
    together = spectrum(f[:, None], *points.T)
    assert np.all(np.isfinite(together) & (together > 0))
    np.testing.assert_array_equal(spectrum(f, *points[20]), together[:, 20])
