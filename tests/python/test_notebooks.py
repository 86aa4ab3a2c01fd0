import pickle

import numpy as np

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
