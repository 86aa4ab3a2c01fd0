import pickle
from pathlib import Path

import numpy as np
import pytest

import soundshell as ss

P = {"vw": 0.9, "alpha": 0.1, "beta_over_h": 100, "t_star": 100, "g_star": 100}
YEAR = 365.25 * 86400
F = np.geomspace(1e-5, 1, 400)
LISA = ss.Detector("lisa")


def signal(f):
    s = f / 3e-3
    return 1e-11 * s**3 * (7 / (4 + 3 * s**2)) ** 3.5


def per_strain(f, c=4):
    return c * np.pi**2 * f**3 / (3 * 3.240779e-18**2)


def dense_snr(function, detector, points=200_001, **options):
    """The two-channel SNR in three years, by the midpoint rule."""
    edges = np.geomspace(detector.f_min, detector.f_max, points)
    f = np.sqrt(edges[1:] * edges[:-1])
    ratio = function(f) / detector.noise(f, **options)
    return np.sqrt(2 * 3 * YEAR * np.sum(ratio**2 * np.diff(edges)))


def near(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("detector", "convention", "expected", "last_digit"),
    [
        ("lisa", "two-channel", 660.66, 0.01),
        ("lisa", "ptplot", 934.32, 0.01),
        ("LISA", "single-channel", 467.16, 0.01),
        ("taiji", "ptplot", 1983, 1),
        ("tianqin", "ptplot", 95.6, 0.1),
    ],
)
def test_known_snrs(detector, convention, expected, last_digit):
    assert abs(ss.snr(signal, detector, convention=convention) - expected) < last_digit / 2


def test_snr_grows_as_the_root_of_time_and_survives_underflow():
    assert ss.snr(signal, years=12) == near(2 * ss.snr(signal), 1e-14)
    assert ss.snr(lambda f: 1e-200 * signal(f)) == near(1e-200 * ss.snr(signal), 1e-14)
    assert ss.snr(lambda f: 0) == 0


@pytest.mark.parametrize(("name", "lowest"), [("decigo", 2.84e-17), ("bbo", 8.46e-18)])
def test_cross_correlated_detectors(name, lowest):
    detector = ss.Detector(name)
    assert detector.sensitivity(F, years=1).min() == near(lowest, 0.1)
    assert detector.convention("ptplot") == "cross-correlation"
    assert ss.snr(signal, name, convention="single-channel") == ss.snr(signal, name)


@pytest.mark.parametrize("name", ss.DETECTORS[:5])
@pytest.mark.parametrize(
    "changes", [{}, {"vw": 0.58, "alpha": 1e-3, "t_star": 1e3}, {"beta_over_h": 3e4}]
)
def test_the_quadrature_against_a_dense_sum(name, changes):
    s, detector = ss.spectrum(**P | changes), ss.Detector(name)
    for foregrounds in (False, True):
        expected = dense_snr(s, detector, 30_001, foregrounds=foregrounds)
        assert s.snr(name, foregrounds=foregrounds) == near(expected, 1e-4)


def test_a_function_with_a_narrow_line_or_a_jump():
    def line(f):
        return 1e-11 * np.exp(-((np.log(f / 2e-3) / 0.01) ** 2))

    def cut(f):
        return np.where(f < 2e-3, signal(f), 0)

    assert ss.snr(line) == near(dense_snr(line, LISA), 1e-5)
    assert ss.snr(cut) == near(dense_snr(cut, LISA), 1e-3)


@pytest.mark.parametrize(
    ("years", "fit"),
    [
        (0.2, (0.133, 243, 482, 917, 2.58e-3)),
        (1, (0.171, 292, 1020, 1680, 2.15e-3)),
        (1.5, (0.165, 299, 611, 1340, 1.73e-3)),
        (3, (0.138, -221, 521, 1680, 1.13e-3)),
        (10, (0.138, -221, 521, 1680, 1.13e-3)),
    ],
)
def test_foregrounds(years, fit):
    a, b, k, g, knee = fit
    galaxy = 9e-45 * F ** (-7 / 3) * np.exp(-(F**a) + b * F * np.sin(k * F))
    galaxy *= 1 + np.tanh(g * (knee - F))
    beyond = 4.2e-13 * (F / 1e-3) ** (2 / 3)
    expected = LISA.noise(F) + galaxy * per_strain(F) + beyond
    assert LISA.noise(F, years=years, foregrounds=True) == near(expected, 1e-12)
    bbo = ss.Detector("bbo")
    assert bbo.noise(F, years=years, foregrounds=True) == near(bbo.noise(F) + beyond, 1e-12)


@pytest.mark.parametrize("slope", [-2, 0, 2 / 3, 3])
def test_a_power_law_that_touches_the_sensitivity_curve_has_its_snr(slope):
    options = {"years": 4, "convention": "ptplot", "foregrounds": True}
    amplitude = np.min(LISA.sensitivity(F, snr=10, **options) / F**slope)
    assert ss.snr(lambda f: amplitude * f**slope, **options) == near(10, 1e-3)


def test_a_detector_is_blind_outside_its_band():
    assert LISA.noise(2 * LISA.f_max) == LISA.sensitivity(LISA.f_min / 2) == np.inf


@pytest.mark.parametrize(
    ("function", "keywords", "words"),
    [
        (signal, {"detector": "ligo"}, "lisa, taiji"),
        (signal, {"detector": None}, "detector"),
        (signal, {"years": -1}, "years = -1"),
        (signal, {"convention": "mine"}, "two-channel, ptplot, single-channel"),
        (signal, {"foregrounds": "no"}, "foregrounds"),
        (1e-11, {}, "function"),
        (lambda f: -f, {}, "at least 0"),
        (lambda f: f * np.nan, {}, "nan"),
        (lambda f: f[1:], {}, "one value for each"),
    ],
)
def test_bad_input(function, keywords, words):
    with pytest.raises(ss.InputError, match=words):
        ss.snr(function, **keywords)


def test_the_signals_own_error_passes_and_noise_does_not_converge():
    with pytest.raises(ZeroDivisionError):
        ss.snr(lambda f: 1 / 0)
    with pytest.raises(ss.ConvergenceError):
        ss.snr(lambda f: signal(f) * f.size)


PSD = LISA.noise(F) / per_strain(F)


def table(tmp_path, header, *columns, name="mine.csv"):
    path = tmp_path / name
    np.savetxt(path, np.column_stack(columns), delimiter=",", header=header, comments="")
    return path


@pytest.mark.parametrize(
    ("header", "f", "noise"),
    [
        ("f,psd", F, PSD),
        ("f_hz,S_n(f) [1/Hz]", F[::-1], PSD[::-1]),
        ("# Frequency [mHz],ASD [1/sqrt(Hz)]", F * 1e3, PSD**0.5),
        ("freq,asd (Hz^-1/2)", F, PSD**0.5),
        ("f,Strain ASD [strain/√Hz]", F, PSD**0.5),
        ("f,characteristic_strain", F, (F * PSD) ** 0.5),
        ("f,h_c", F, (F * PSD) ** 0.5),
        ("f,h2omega", F, LISA.noise(F)),
        ("f,Ω h^2", F, LISA.noise(F)),
    ],
)
def test_a_noise_table_in_each_quantity(tmp_path, header, f, noise):
    path = table(tmp_path, header, f, noise)
    assert ss.snr(signal, path) == near(660.66, 5e-4)
    detector = pickle.loads(pickle.dumps(ss.Detector.read(str(path))))
    assert detector.name == "mine"
    assert detector.noise(F[1:-1]) == near(LISA.noise(F[1:-1]), 1e-12)


def test_a_strain_table_follows_the_conventions_and_foregrounds():
    taiji, fit = ss.Detector("taiji"), ss.template_spectrum("ptplot", **P)
    mine = ss.Detector.from_noise(F, taiji.noise(F) / per_strain(F), quantity="psd")
    for convention in ("two-channel", "ptplot", "single-channel"):
        for foregrounds in (False, True):
            options = {"convention": convention, "foregrounds": foregrounds}
            assert fit.snr(mine, **options) == near(fit.snr(taiji, **options), 5e-4)


@pytest.mark.parametrize("rows", [2, 7, 3000])
def test_the_quadrature_of_a_jagged_table(rows):
    f = np.geomspace(1e-4, 0.1, rows)
    noise = LISA.noise(f) * 10 ** np.random.default_rng(rows).uniform(0, 3, rows)
    detector = ss.Detector.from_noise(f, noise, quantity="h2omega")
    fit = ss.template_spectrum("ptplot", **P)
    assert fit.snr(detector) == near(dense_snr(fit, detector), 1e-4)


@pytest.mark.parametrize(
    ("header", "columns", "words"),
    [
        ("", (F, PSD), "no header"),
        ("f,strain", (F, PSD**0.5), "'strain' could be"),
        ("f,omega", (F, PSD), "h\\^2"),
        ("f,asd [1/Hz]", (F, PSD**0.5), "is clearly"),
        ("f,psd,asd", (F, PSD, PSD**0.5), "'psd' and 'asd'"),
        ("f,PLS", (F, PSD), "power-law-integrated"),
        ("# Power-law integrated, 4 yr\nf,h2omega", (F, LISA.noise(F)), "power-law-integrated"),
        ("log10 f,psd", (np.log10(F), PSD), "no column named f"),
        ("f,psd", (F, np.log10(PSD)), "above 0"),
        ("f,psd", (F, PSD**0.5), "does not look like psd"),
        ("f,asd", (F, PSD), "does not look like asd"),
        ("f,h2omega", (F, PSD), "does not look like h2omega"),
        ("f,psd", (np.tile(F, 2), np.tile(PSD, 2)), "in order"),
        ("f,psd", (F[:1], PSD[:1]), "two or more"),
    ],
)
def test_a_table_of_unclear_meaning_is_refused(tmp_path, header, columns, words):
    with pytest.raises(ss.InputError, match=words) as error:
        ss.Detector.read(table(tmp_path, header, *columns))
    assert "mine.csv" in str(error.value)


def test_quantity_settles_an_unclear_table(tmp_path):
    for header, columns in [
        ("", (F, PSD**0.5)),
        ("strain,f", (PSD**0.5, F)),
        ("f,psd,asd", (F, 4 * PSD, PSD**0.5)),
    ]:
        detector = ss.Detector.read(table(tmp_path, header, *columns), quantity="asd")
        assert ss.snr(signal, detector) == near(660.66, 5e-4)


def test_a_missing_table():
    with pytest.raises(ss.InputError, match="exists"):
        ss.snr(signal, Path("absent.csv"))


@pytest.mark.parametrize(
    ("name", "height", "f_peak", "rel"),
    [
        ("caprini2016", 4.7070e-12, 2.1111e-3, 3e-5),
        ("ptplot", 5.4234e-13, 9.8624e-4, 3e-5),
        ("coswg2024", 6.795e-13, 6.78e-4, 8e-4),
    ],
)
def test_templates(name, height, f_peak, rel):
    fit = ss.template_spectrum(name, **P, kappa=0.154533)
    assert (fit.h2omega_peak, fit.f_peak) == near((height, f_peak), rel)
    assert 0 <= fit([5e-324, *F, 1e308]).min() <= fit(F).max() <= fit.h2omega_peak
    assert fit.snr() == ss.snr(fit) == near(dense_snr(fit, LISA), 1e-6)
    diluted = ss.template_spectrum(name, **P, kappa=0.154533, dilution=8)
    assert diluted(F / 2) == near(fit(F) / 16, 1e-12)
    assert np.array_equal(pickle.loads(pickle.dumps(fit))(F), fit(F))


def test_a_template_takes_kappa_from_the_bubble_unless_it_is_given():
    s = ss.spectrum(**P)
    assert s.template_spectrum("ptplot").kappa == s.profile.kappa
    assert s.template_spectrum("ptplot")(1e-3) == ss.template_spectrum("ptplot", **P)(1e-3)
    no_bubble = P | {"vw": 0.1, "alpha": 1}
    assert ss.template_spectrum("ptplot", **no_bubble, kappa=0.3).h2omega_peak > 0
    with pytest.raises(ss.NoSolutionError):
        ss.template_spectrum("ptplot", **no_bubble)
    with pytest.raises(ss.InputError, match="caprini2016, ptplot, coswg2024"):
        s.template_spectrum("other")
