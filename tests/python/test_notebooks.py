import inspect
import pickle

import numpy as np
import pytest
from conftest import ROOT

import soundshell as ss
from soundshell._display import Summarised


def test_a_summary_shows_text_as_text():
    class Result(Summarised):
        def _facts(self):
            return {
                "<b>": ["<script>", "$x$"],
                "inputs": {"vw": np.float64(1 / 3), "eos": None, "runs": 123456},
                "warnings": [],
            }

    html = Result()._repr_html_()
    assert "&lt;b&gt;" in html
    assert "&lt;script&gt;<br><span>$</span>x" in html
    assert ">vw = 0.3333, runs = 123456<" in html
    assert "warnings" not in html


def test_a_figure_shows_itself():
    figure = pickle.loads(pickle.dumps(ss.plots.figure()))
    assert figure._repr_png_().startswith(b"\x89PNG")


# Classes that describe an input or a remark, and are no result.
NOT_RESULTS = {"Detector", "ModelWarning", "TabulatedEos"}


def test_every_result_has_a_plot_and_a_summary():
    classes = [getattr(ss, name) for name in set(ss.__all__) - NOT_RESULTS]
    results = [one for one in classes if isinstance(one, type) and not issubclass(one, Exception)]
    assert {ss.Spectrum, ss.SnrMap, ss.ScanResult} < set(results)
    for result in results:
        if result is ss.PulsarComparison:  # It holds no spectrum, so a spectrum's plot draws it.
            assert "comparison" in inspect.signature(ss.plots.spectrum).parameters
        else:
            assert list(inspect.signature(result.plot).parameters)[1] in ("ax", "axes"), result
        assert issubclass(result, Summarised), result
        assert result._facts is not Summarised._facts, result


@pytest.mark.slow
def test_the_tutorial_runs_and_shows_its_results(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "store it without outputs"
    # Only this Python's own kernel, whatever others the user has installed.
    kernels = pytest.importorskip("jupyter_client.kernelspec").KernelSpecManager(kernel_dirs=[])
    manager = pytest.importorskip("jupyter_client").AsyncKernelManager(kernel_spec_manager=kernels)
    nbclient.NotebookClient(notebook, km=manager, startup_timeout=300).execute(
        cwd=str(tmp_path), cleanup_kc=True
    )
    assert "detonation" in cells[0].outputs[0].data["text/html"]
    for cell in cells:
        kinds = [kind for output in cell.outputs for kind in output.get("data", ())]
        assert kinds.count("image/png") == (".plot(" in cell.source), cell.source
        assert "stderr" not in [output.get("name") for output in cell.outputs], cell.source
