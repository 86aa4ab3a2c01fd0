"""Runs the examples, and every snippet of the manual."""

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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r"^(<!-- not run -->\n)?```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run(command, directory):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, cwd=directory, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert result.returncode == 0, f"{command}\n{result.stderr}"
    return result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_snippets_of_a_page_run(page, tmp_path):
    # One script, so that the snippets share their names and their files.
    script = ["import subprocess"]
    for not_run, language, code in SNIPPET.findall(page.read_text("utf-8")):
        if language == "python" and not not_run:
            script.append(code)
        elif language == "sh" and not not_run:
            script.append(f"subprocess.run(['sh', '-ec', {code!r}], check=True)")
    (tmp_path / "page.py").write_text("\n".join([*script, "print('ran')"]), "utf-8")
    assert run([sys.executable, "page.py"], tmp_path).endswith("ran\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+\.[a-z]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_version_is_the_same_everywhere():
    for name in ("pyproject.toml", "CITATION.cff"):
        stated = re.search(r'^version(?: =|:) "?([\d.]+)', (ROOT / name).read_text(), re.MULTILINE)
        assert stated[1] == ss.__version__


def test_a_first_spectrum(tmp_path):
    assert "detonation" in run([sys.executable, EXAMPLES / "first_spectrum.py"], tmp_path)
    assert (tmp_path / "spectrum.png").read_bytes().startswith(b"\x89PNG")


def test_the_scan(tmp_path):
    assert "SNR" in run([sys.executable, EXAMPLES / "scan.py"], tmp_path)


def test_the_fit_stays_near_the_truth(tmp_path):
    pytest.importorskip("emcee")
    output = run([sys.executable, EXAMPLES / "fit_lisa.py", "60"], tmp_path)
    fitted = dict(re.findall(r"(\w+) = ([\d.]+)", output))
    assert float(fitted["vw"]) == pytest.approx(0.9, abs=0.07)
    assert float(fitted["alpha"]) == pytest.approx(0.2, abs=0.05)


def test_the_nanograv_fit_finds_a_signal_that_was_put_in(tmp_path):
    pytest.importorskip("emcee")
    f, grid = np.arange(1, 15) * 2e-9, np.linspace(-12, -4, 801)
    flat = ss.PulsarData.from_arrays(f, grid, np.zeros((14, 801)))
    truth = ss.spectrum(vw=1, alpha=2, t_star=0.1, r_star=0.3)(f)
    ln_density = -(np.log10(flat.h2omega / truth[:, None]) ** 2) / (2 * 0.3**2)
    for name, array in (("freqs", f), ("log10rhogrid", grid), ("density", ln_density[None])):
        np.save(tmp_path / name, array)
    output = run([sys.executable, EXAMPLES / "fit_nanograv.py", ".", "30"], tmp_path)
    assert float(re.search(r"best ln L: (-[\d.]+)", output)[1]) > 14 * np.log(0.01) - 3
    assert (tmp_path / "nanograv.png").read_bytes().startswith(b"\x89PNG")


def test_the_ptarcade_model_is_finite_over_its_prior(monkeypatch):
    utilities = types.SimpleNamespace(prior=lambda _kind, low, high: (low, high))
    monkeypatch.setitem(sys.modules, "ptarcade", types.ModuleType("ptarcade"))
    monkeypatch.setitem(sys.modules, "ptarcade.models_utils", utilities)
    model = runpy.run_path(str(EXAMPLES / "ptarcade_model.py"))
    spectrum, priors = model["spectrum"], model["parameters"]
    assert spectrum.__code__.co_varnames[:4] == ("f", *priors)

    low, high = np.transpose(list(priors.values()))
    corners = np.stack(np.meshgrid(*priors.values()), axis=-1).reshape(-1, 3)
    points = np.vstack([corners, np.random.default_rng(0).uniform(low, high, (100, 3))])
    f = np.repeat(np.arange(1, 31) * 2e-9, 2)
    together = spectrum(f[:, None], *points.T)
    assert np.all(np.isfinite(together) & (together > 0))
    np.testing.assert_array_equal(spectrum(f, *points[20]), together[:, 20])
