import contextlib
import math

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from soundshell import InputError
from soundshell._files.tables import NumberStyle, Table, parse_name, read_numbers
from soundshell._transitions.names import is_known

CLEAN = "alpha,beta/H,T\n0.125,1200.5,100\n1.5,30,80.25\n"
VALUES = [[0.125, 1.5], [1200.5, 30], [100, 80.25]]

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def values(path):
    table = read_numbers(path)
    return [table.column(name).tolist() for name in ("alpha", "beta/H", "T")]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN.replace("\n", ",\n") + ",,,\n",
        CLEAN.replace("\n", "\n\n  \n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        CLEAN.upper(),
        "# vs alpha beta/H T\n7 0.125 1200.5 100\n8 1.5 30 80.25\n",
        CLEAN.replace(",", " \xa0"),
        "# alpha beta/H T\n# all in GeV\n0.125 1200.5 100\n1.5 30 80.25\n",
        "#" + CLEAN,
        "# a scan\n# columns: " + CLEAN.replace(",", " "),
        "# T, beta/H, alpha\n" + CLEAN,
        "Scan of 3 May, run 2\n\n" + CLEAN,
        "Points,2,\nInputs,,Temperatures\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "```csv\n" + CLEAN + "```\n",
        "alpha,beta/H,T\n0.125,1200.5,100\n\ufeffalpha,beta/H,T\n1.5,30,80.25\n",
        "alpha,beta/H,T\n-,-,GeV\n0.125,1200.5,100 # best\n# 1,2,3\n1.5,30,80.25\n",
        '"alpha" , "beta/H","T"\n"0.125","1,200.5","100"\n"1.5","30","80.25"\n',
        'alpha,beta/H,T\n"0,125","1200,5",100\n"1,5",30,"80,25"\n',
        "alpha;beta/H;T\n0,125;1.200,5;100\n1,5;30;80,25\n",
        "alpha;beta/H;T\n0,125;1\xa0200,5;100\n1,5;30;80,25\n",
        "," + CLEAN.replace("\n0", "\n0,0").replace("\n1.", "\n1,1."),
        "   alpha  beta/H      T\n0  0.125  1200.5    100\n1    1.5      30  80.25\n",
        "α β/H T (GeV)\n----- --- ---\n1.25D-1 1.2005*^3 1E2\n3/2 30. 80.25`16\n",
        "point name  alpha  beta/H  T\nfirst one  0.125  1200.5  100\nlast one  1.5  30  80.25\n",
        "alpha,beta/H,T,label\n0.125,1200.5,100,$m_{1,2}$\n1.5,30,80.25\n",
        'note,alpha,beta/H,T\n"two\n# lines",0.125,1200.5,100\n"5 inch,1.5,30,80.25\n',
        "m,alpha,beta/H,T\n#N/A,0.125,1200.5,100\n2,1.5,30,80.25\n",
    ],
)
def test_a_table_as_people_save_it(saved, text):
    assert values(saved(text)) == VALUES


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253", "gbk", "cp932"],
)
def test_greek_names_in_any_encoding(saved, encoding):
    assert values(saved(CLEAN.replace("alpha", "α").replace("beta", "β"), encoding)) == VALUES


def test_a_code_page_is_guessed_aloud_or_given(saved):
    text = "label,alpha\n{},0.1\n"
    table = Table(saved(text.format("modèle"), "cp1252"))
    assert next(table.rows()).cells[0] == "modèle"
    assert "line 2 is not UTF-8" in table.notes()[0]
    table = Table(saved(text.format("точка"), "cp1251"), encoding="cp1251")
    assert next(table.rows()).cells[0] == "точка"
    assert table.notes() == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no table"),
        ("alpha,beta/H,T\n", "no rows"),
        (b"PK\x03\x04 and so on", "Excel workbook"),
        (bytes(range(256)), "binary data"),
        (CLEAN + "0,5,30,80\n", "line 4: the row has 4 cells.*decimal comma"),
        (CLEAN + "0.5,30\n", "line 4: the row has 2 cells"),
        (CLEAN + "0.5,,80\n", "line 4: beta/H is blank"),
        (CLEAN + "0.5,nan,80\n", "line 4: beta/H is missing"),
        (CLEAN + "0.5,1e999,80\n", "line 4: beta/H = 1e999 is not finite"),
        (CLEAN + "0.5,1_0,80\n", "not a number"),
        (CLEAN + "0.5,10²,80\n", "not a number"),
        (CLEAN + "0.5,3\0\0\0.5,80\n", "not a number"),
        (CLEAN + "Total,1230.5,180.25\n", "line 4: the row holds totals"),
        (CLEAN + "T,alpha,beta/H\n80,0.5,30\n", "line 4: a second header"),
        ("alpha;beta/H;T\n0,125;1.200;100\n", "line 2: beta/H = '1.200' could be 1.2 or 1200"),
        ("alpha\tbeta/H\tT\n2\t1,200\t100\n", "could be 1.2 or 1200"),
        ("alpha,α,beta/H,T\n1,2,3,4\n", "'alpha' and 'α' could each be alpha"),
        ("T alpha beta/H\n100 0.1 50 7\n200 0.1 50 7\n", "no header"),
        ("1,2,3\n", "no column named alpha: it has no header"),
    ],
)
def test_a_refusal_names_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv.*{cause}"):
        values(saved(content))


def test_known_names_tell_the_header_from_titles_and_bad_rows(saved):
    table = Table(saved("vw,0.9,100\n" + CLEAN), recognise=is_known)
    assert [row.line for row in table.rows()] == [3, 4]
    assert "line 1 has numbers" in table.notes()[0]
    for mark in ("", "# "):
        for bad in ("failed,,", "failed,failed,failed", "n/a,n/a,n/a"):
            text = mark + CLEAN.replace("T\n", f"T\n{bad}\n")
            table = Table(saved(text), recognise=is_known)
            assert table.names == ["alpha", "beta/H", "T"]
            assert [row.line for row in table.rows()] == [2, 3, 4]


def test_limits(saved):
    with pytest.raises(InputError, match="line 4: longer than the limit of 1,000,000"):
        values(saved(CLEAN + "1" * 3_000_000))
    for text in ("a," * 10_001 + "a\n" + "1," * 10_001 + "1\n", CLEAN + "1," * 10_001):
        with pytest.raises(InputError, match="more columns than the limit of 10,000"):
            values(saved(text))


def test_comments_units_and_a_missing_header(saved):
    table = read_numbers(saved("# format = x\n# vw = 0.9\nF [mHz],h2omega_total\n2,3\n"))
    assert table.comments == ["format = x", "vw = 0.9"]
    assert table.lines == [4]
    assert table.column("f", units={"Hz": 1, "mHz": 1e-3}).tolist() == [2e-3]
    with pytest.raises(InputError, match="must be one of Hz, mHz"):
        read_numbers(saved("f (MHz),S\n2,3\n")).column("f", units={"Hz": 1, "mHz": 1e-3})
    table = read_numbers(saved("# the noise of a detector\n1e-3 2\n2e-3 3\n"))
    assert not table.has_header
    assert table.column_at(1).tolist() == [2, 3]


@pytest.mark.parametrize(
    ("name", "key", "unit"),
    [
        (r"$T_\ast$ [MeV]", "tstar", "MeV"),
        ("T_star_GeV", "tstar", "GeV"),
        ("Tn/TeV", "tn", "TeV"),
        ("T* in gev", "tstar", "gev"),
        ("Ｔ（GeV）", "t", "GeV"),
        (r"$\beta/H_{\rm n}$", "betaoverhn", ""),
        ("alpha (%)", "alphapercent", ""),
        ("alpha_+", "alphaplus", ""),
        ("vev", "vev", ""),
    ],
)
def test_names(name, key, unit):
    assert parse_name(name) == (key, unit)


@given(st.floats(allow_nan=False))
@seeded
def test_a_float_keeps_every_bit(value):
    assert NumberStyle().parse(repr(value)) == value


@st.composite
def saved_tables(draw):
    """The bytes of a table in some form, with its numbers and labels."""
    delimiter = draw(st.sampled_from([",", ";", "\t", " ", "   ", ", "]))
    spaced = not delimiter.strip(" ")
    mark = draw(st.sampled_from(".,"))
    form = draw(st.sampled_from(["{!r}", "{:.6E}", "{:.4f}", "{:.0f}"]))
    number = st.floats(1e-4, 1e7).map(form.format)
    label = st.text("ab é点=-@,;\"'#1.$\\{", min_size=1, max_size=8).map(str.strip).filter(bool)
    rows = draw(st.lists(st.tuples(number, number, label), min_size=1, max_size=5))
    order = draw(st.permutations(range(3)))
    quote_all = draw(st.booleans())

    def line(cells):
        def quoted(cell):
            special = {'"', "#", delimiter[0], " " if spaced else '"'}
            needed = quote_all or special.intersection(cell) or not cell.strip(",;-=")
            return '"' + cell.replace('"', '""') + '"' if needed else cell

        return delimiter.join(quoted(cells[i]) for i in order)

    lines = [
        *draw(st.sampled_from([[], ["Results of the scan", ""], ["# made on 3 May"]])),
        draw(st.sampled_from(["", "# "])) + line(["alpha", "beta/H", "label"]),
        *(line([a.replace(".", mark), b.replace(".", mark), text]) for a, b, text in rows),
    ]
    # Under a comment, an open bracket is refused as the start of a list that was cut short.
    header, first = lines[-len(rows) - 1 :][:2]
    assume(not (header.startswith("#") and first.startswith("{")))
    text = draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])).join(lines)
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))), rows


@given(saved_tables())
@seeded
def test_any_form_gives_the_values_that_were_saved(saved, case):
    content, expected = case
    table = Table(saved(content), recognise=is_known)
    columns = [table.names.index(name) for name in ("alpha", "beta/H", "label")]
    found = [[row.cells[i] for i in columns] for row in table.rows()]
    style = NumberStyle(table.delimiter)
    for row in found:
        style.observe(row[0])
        style.observe(row[1])
    assert len(found) == len(expected)
    for row, saved_row in zip(found, expected, strict=True):
        assert row[2] == saved_row[2]
        for cell, text in zip(row[:2], saved_row[:2], strict=True):
            try:
                assert style.parse(cell) == float(text)
            except ValueError as error:
                assert "could be" in str(error) and len(cell.split(",")[1]) == 3


PIECES = [
    *',;\t \n\r"#.-e/()`\0\ufeff',
    "\n",
    "1",
    "0.5",
    "1,234",
    "alpha",
    "beta/H",
    "T",
    "GeV",
    "nan",
]


@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=60).map("".join))
@seeded
def test_any_bytes_give_a_table_or_an_input_error(saved, content):
    with contextlib.suppress(InputError):
        table = Table(saved(content), recognise=is_known)
        assert all(len(row.cells) == len(table.names) for row in table.rows())
        assert all(map(math.isfinite, read_numbers(table.path).column_at(0)))
