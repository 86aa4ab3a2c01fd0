"""Noise curves as observatories publish them. The SNRs are those of the same curves, tidied."""

from pathlib import Path

import numpy as np
import pytest

import soundshell as ss

DATA = Path(__file__).parents[1] / "data" / "tables"
CLEAN = (DATA / "noise-clean.csv").read_text()
HEADER, _, ROWS = CLEAN.partition("\n")
GROUND = np.loadtxt(DATA / "ground_asd.txt")


@pytest.fixture(scope="module")
def signal():
    return ss.spectrum(vw=0.9, alpha=0.2, beta_over_h=80, t_star=90)


@pytest.fixture
def read(tmp_path):
    def run(text, name="noise.csv", **keywords):
        (tmp_path / name).write_text(text)
        return ss.Detector.read(tmp_path / name, **keywords)

    return run


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        *((DATA / f"noise-{n}.csv").read_text() for n in ("clean", "repeat", "f-zero", "inf")),
        CLEAN.replace("1e-3,2e-11\n", "1e-3,2e-11\n1e-3,2.0004e-11\n1e-3,2e-11\n"),
        f"{HEADER}\n0,nan\n1e-5,Inf\n{ROWS}1,Infinity\n2,inf\n",
        f"{HEADER}\n0,0\n{ROWS}",
        "\n".join([HEADER, "1,inf", *reversed(ROWS.split()), "0,inf"]),
        "# h2omega f\n" + "\n".join(",".join(reversed(r.split(","))) for r in ROWS.split()),
    ],
)
def test_padding_and_repeats_change_nothing(signal, read, text):
    assert signal.snr(read(text)) == pytest.approx(18.46, rel=5e-4)


@pytest.mark.parametrize(
    "text", [(DATA / "noise-zero.csv").read_text(), CLEAN + "1,0.0\n", CLEAN + "1,nan\n"]
)
def test_padding_with_no_noise_is_dropped_aloud(signal, read, text):
    with pytest.warns(UserWarning, match="dropped 1 of the rows"):
        assert signal.snr(read(text)) == pytest.approx(18.46, rel=5e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((CLEAN.replace("3e-12", x), f"line 4: the noise is {x} inside") for x in ("0", "inf")),
        (CLEAN + "1e-1,2e-7\n", "line 7: f = 0.1 Hz is there twice"),
        (CLEAN + "1,-1\n", "above 0"),
        ("f,psd\n0,1\n1,0\n", "no row with"),
        (ROWS, "--noise-quantity .*quantity="),
    ],
)
def test_what_is_not_padding_is_refused(read, text, cause):
    with pytest.raises(ss.InputError, match=cause):
        read(text)


@pytest.mark.parametrize("quantity", [None, "given"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        *((n, (DATA / n).read_text()) for n in ("space_OmegaPLS.csv", "integrated-column.csv")),
        ("strain.csv", (DATA / "integrated-strain.csv").read_text()),
        ("plis_LISA.dat", ROWS),
        ("LISAPLSnoise.csv", CLEAN),
        ("noise.csv", "Power law sensitivity\n" + CLEAN),
        ("noise.csv", "f,h2OmegaPLI\n" + ROWS),
    ],
)
def test_an_integrated_curve_is_not_noise(read, name, text, quantity):
    quantity = quantity and ("characteristic_strain" if "h_c" in text else "h2omega")
    with pytest.raises(ss.InputError, match="power-law-integrated"):
        read(text, name, quantity=quantity)


def test_other_words_do_not_suggest_one(read):
    assert read("# AMPLITUDE from a SPLINE, split in samples\n" + CLEAN).f_max == 0.1


def test_the_total_among_unnamed_columns(tmp_path):
    f, asd = GROUND.T
    share = np.array([0.9, 0.6, 0.3, 0.1])
    expected = ss.Detector.read(DATA / "ground_asd.txt", quantity="asd").noise(f)
    path = tmp_path / "budget.txt"
    for power in (0.5, -0.5):  # sources of noise, and interferometers side by side
        parts = [asd * share**power, asd * (1 - share) ** power]
        for columns in ([*parts, asd], [asd, *parts]):
            np.savetxt(path, np.column_stack([f, *columns]))
            assert ss.Detector.read(path, quantity="asd").noise(f) == pytest.approx(expected, abs=0)
    np.savetxt(path, np.column_stack([f, asd, 2 * asd, 4 * asd]))
    with pytest.raises(ss.InputError, match="total of the others"):
        ss.Detector.read(path, quantity="asd")


def test_the_flag_that_gives_the_quantity(cli):
    flags = ["--vw", 0.9, "--alpha", 0.2, "--beta-over-h", 80, "--t-star", 1e7]
    flags += ["--detector", DATA / "ground_asd.txt", "--noise-quantity", "asd"]
    assert "17.04" in cli("spectrum", *flags).stdout


def test_a_file_without_a_header(signal):
    detector = ss.Detector.read(DATA / "ground_asd.txt", quantity="asd")
    assert signal.replace(t_star=1e7).snr(detector) == pytest.approx(17.04, rel=5e-4)
