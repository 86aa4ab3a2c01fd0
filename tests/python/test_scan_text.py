"""The fast paths that read and write a scan's text agree with the plain ones."""

import math
import struct
from itertools import product

import numpy as np
import pytest

import soundshell as ss
from soundshell import _core
from soundshell._files.tables import PLAIN_NUMBER, Table, plain_numbers
from soundshell._scan.compute import batches, numbers
from soundshell._transitions import reader
from soundshell._transitions.plan import Request, make_plan
from soundshell._transitions.sources import open_source


def test_numbers_are_written_as_repr_writes_them():
    powers = [10.0**n for n in range(-30, 30)] + [2.0**n for n in range(-1074, 1024)]
    values = [math.nextafter(x, to) for x in powers for to in (0, x, math.inf)]
    random = np.random.default_rng(0)
    values += struct.unpack("5000d", random.bytes(40_000))
    values += (10 ** random.uniform(-6, 18, 5000)).tolist()
    values += [0.0, math.inf, math.nan]
    values += [-x for x in values]
    assert _core.number_cells([*values, None]) == [*map(repr, values), ""]


def test_only_plain_numbers_are_read_together():
    cells = ["".join(some) for size in range(5) for some in product("1.e-+", repeat=size)]
    for cell in [*cells, "nan", "inf", "1_0", " 1", "１", "1,5", "\udc80", "1e999"]:
        expected = float(cell) if PLAIN_NUMBER.fullmatch(cell) else None
        assert plain_numbers(["2", cell]) == [2, expected], cell


@pytest.mark.parametrize("last", ["0.1", "0,1"])
def test_plain_rows_are_read_as_any_other_row(tmp_path, monkeypatch, last):
    cells = product(
        ["0.1", "3", "1.234", "nan", "", "1d-1"], ["1e5", "5 GeV", "x"], ["106.75", "3", ""]
    )
    rows = [f"p;{alpha};100;{t};{g};shells" for alpha, t, g in cells] * 3
    rows += ["total;1;1;1;100;shells", "p;1;1;1;100;other", "p;1", f"p;{last};1;1;100;shells"]
    path = tmp_path / "t.csv"
    path.write_text("\n".join(["label;alpha;beta/H;Tn [MeV];g_eff;model", *rows]))

    def read():
        source = open_source(path, None)
        plan = make_plan(source, Request({"vw": 0.9}, {"g_star": "g_eff"}))
        table = reader.TransitionReader(source, plan)
        return table.survey(), repr(list(table.transitions()))

    fast = read()
    monkeypatch.setattr(reader, "read_plain_inputs", lambda rows, *_: [None] * len(rows))
    assert fast == read()
    assert all(word in fast[1] for word in ("before_reheating", "implausible_g_star", "invalid"))


def test_lines_keep_their_numbers_in_a_long_file(tmp_path):
    lines = [f"{i},{'é' if i == 3000 else 'x' * (i % 7)},1" for i in range(2, 5000)]
    (tmp_path / "t.csv").write_bytes("\r\n".join(["a,b,c", *lines]).encode("cp1252"))
    table = Table(tmp_path / "t.csv")
    assert [(row.line, ",".join(row.cells)) for row in table.rows()] == [*enumerate(lines, 2)]
    assert "line 3000 is not UTF-8" in table.notes()[0]


def test_rows_of_one_bubble_and_rate_meet_in_one_batch(monkeypatch):
    """Whatever their order, and although their turbulence differs."""
    rates, calls = [100, 200, 300, 400], []

    def spectra(**keywords):
        calls.append(set(keywords["beta_over_h"]))
        return ss.spectra(**keywords)

    monkeypatch.setattr(numbers, "spectra", spectra)
    monkeypatch.setattr(batches, "_ROWS_TOGETHER", 50)
    table = {"beta_over_h": rates * 50, "turbulence_fraction": np.linspace(0, 0.1, 200)}
    result = ss.scan(table, vw=0.9, alpha=0.1, t_star=100)
    assert all(sum(rate in call for call in calls[1:]) == 1 for rate in rates)
    for i in (0, 101, 199):
        alone = ss.spectrum(vw=0.9, alpha=0.1, t_star=100, **{n: v[i] for n, v in table.items()})
        assert result["h2omega_peak"][i] == alone.h2omega_peak
