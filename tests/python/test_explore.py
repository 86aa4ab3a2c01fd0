"""The page, from a server that these tests start on loopback."""

import http.client
import queue
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from conftest import prepared, read_rows

import soundshell as ss
from soundshell._explore.choice import Choice
from soundshell._explore.maps import MapMaker, Upload
from soundshell._explore.scene import Scene
from soundshell._inputs.declared import INPUTS
from soundshell._map.axes import NUMBERS
from soundshell.cli import main

P = {"vw": 0.9, "alpha": 0.1, "beta_over_h": 100.0, "t_star": 100.0}
MARKUP = "<img src=x onerror=document.title=1>"
TABLE = f"label,alpha,beta/H\n{MARKUP},0.3,500\nb,0.05,20\n".encode()


@contextmanager
def running_server():
    """Yields the address. Afterwards Ctrl-C must end the server without a traceback."""
    pytest.importorskip("bokeh")
    # A coarse tolerance makes the maps quick.
    words = ["explore", "--no-browser", "--port", "0", "--rtol", "0.03"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        prepared([sys.executable, "-m", "soundshell", *words], interruptible=True),
        **pipes,
    ) as server:
        try:
            yield next(word for word in server.stdout.readline().split() if "://" in word)
            server.send_signal(signal.SIGINT)
            errors = server.communicate(timeout=60)[1]
        finally:
            server.kill()
    assert server.returncode == 0
    assert "Traceback" not in errors, errors


@pytest.fixture(scope="module")
def address():
    with running_server() as found:
        yield found


@pytest.fixture
def page(address):
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    api.expect.set_options(timeout=60_000)
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        faults, requests = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
        browser.close()
    assert faults == []
    assert [url for url in requests if not url.startswith((address, "data:", "blob:"))] == []


@pytest.mark.slow
def test_a_visit(page, cli, tmp_path):
    from playwright.sync_api import expect

    def enter(name, text):
        box = page.locator(f"[data-input={name}] input")
        box.fill(text)
        box.press("Enter")

    def column(source, name):
        model = f"Bokeh.documents[0].get_model_by_name('{source}')"
        return page.evaluate(f"Array.from({model}.data.{name})")

    def download(name):
        with page.expect_download(timeout=60_000) as coming:
            page.click(f"[data-file='{name}']")
        coming.value.save_as(tmp_path / name)
        return (tmp_path / name).read_bytes()

    expect(page.locator("#command")).to_contain_text("--alpha 0.1 ")
    assert page.title() == "soundshell"
    assert page.locator("[data-input]").count() == len(NUMBERS)

    # Inputs without a result give the reason, as text, and the page lives on.
    enter("alpha", MARKUP)
    expect(page.locator("#reason")).to_contain_text(MARKUP)
    enter("alpha", "2")
    enter("vw", "0.1")
    expect(page.locator("#reason")).to_contain_text("no steady bubble")
    assert column("curves", "calibrated") == []
    enter("alpha", "0.2")
    enter("vw", "0.9")
    expect(page.locator("#command")).to_contain_text("--vw 0.9 --alpha 0.2 ")
    expect(page.locator("#reason")).to_be_hidden()

    # A slider moves the spectrum, and the Python call gives what is drawn.
    page.get_by_role("slider").nth(2).press("ArrowRight")
    expect(page.locator("#command")).to_contain_text("--beta-over-h 102 ")
    names = {}
    exec("\n".join(page.inner_text("#python").splitlines()[:2]), names)
    s, f = names["s"], column("curves", "f")
    assert column("curves", "calibrated") == s(f).tolist()
    assert column("curves", "high") == s.band(f)[1].tolist()
    assert column("curves", "shells") == s.replace(model="shells")(f).tolist()
    assert column("flow", "v") == s.profile.v(column("flow", "xi")).tolist()
    expect(page.locator("#facts tr").nth(1)).to_contain_text(f"{s.snr():.3g}")

    page.set_input_files("#table", {"name": "big", "mimeType": "", "buffer": bytes(5_000_001)})
    expect(page.locator("#notice")).to_contain_text("too large")
    page.evaluate(
        """([name, text]) => {
          const dataTransfer = new DataTransfer()
          dataTransfer.items.add(new File([text], name))
          document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
        }""",
        [MARKUP, TABLE.decode()],
    )
    expect(page.locator("#map_notes")).to_contain_text(f"{MARKUP}: 2 points")
    assert column("points", "label") == [MARKUP, "b"]
    frame = page.locator(".frame").bounding_box()
    x, y = frame["x"] + frame["width"] * 2 / 3, frame["y"] + frame["height"] * 0.325
    page.mouse.move(x, y)
    expect(page.locator(".bk-tooltip-content")).to_contain_text(MARKUP)
    assert (page.locator("img").count(), page.title()) == (0, "soundshell")

    shown = shlex.split(page.inner_text("#command").splitlines()[0])
    assert download("spectrum.csv").decode() == cli(*shown[1:-2], "-o", "-").stdout
    assert download("spectrum.png").startswith(b"\x89PNG")
    download("map.csv")
    assert len(read_rows(tmp_path / "map.csv")) == 40 * 40

    page.mouse.click(x, y)
    expect(page.locator("#command")).to_contain_text(re.compile(r"--alpha 0\.(29|3)"))


@pytest.mark.slow
def test_the_page_leads_with_the_calibrated_model_and_uses_physics_labels(page):
    from playwright.sync_api import expect

    def legend_color(words):
        line = page.locator("#legend div", has_text=words).locator("i")
        return re.findall(r"\d+", line.evaluate("line => line.style.borderTopColor"))[:3]

    expect(page.locator("#facts tr").nth(1)).to_contain_text("calibrated model")
    expect(page.get_by_text("default to the published model")).to_be_visible()
    page.get_by_text("More inputs").click()
    for name in (*ss.TEMPLATES, *(name for name in INPUTS if "_" in name)):
        as_a_word = re.compile(rf"\b{name}\b")
        expect(page.locator("aside, section").get_by_text(as_a_word)).to_have_count(0)

    slider = page.get_by_role("slider").nth(2)
    slider.hover()
    page.mouse.down()
    expect(slider).to_have_text("100")
    page.mouse.up()

    expect(page.locator("#observation")).to_contain_text("Vaskonen 2025: extrapolated")
    expect(page.locator("#command")).not_to_contain_text("--no-")
    page.get_by_text("cosmic expansion").click()
    expect(page.locator("#command")).to_contain_text("--no-expansion")

    violet = legend_color("calibrated model")
    page.get_by_label("model", exact=True).select_option(label="published model")
    expect(page.locator("#facts tr").nth(1)).to_contain_text("published model")
    assert legend_color("calibrated model") == legend_color("its uncertainty") == violet
    assert legend_color("published model") != violet


@pytest.mark.filterwarnings("ignore:snr_extrapolated")
def test_the_page_shows_the_warnings_about_an_snr():
    inputs = {"vw": 1.0, "alpha": 1e4, "beta_over_h": 10.0, "t_star": 0.1, "rtol": 0.03}
    scene = Scene(Choice(inputs, ["lisa"], {}, False, ("alpha", "beta_over_h")))
    (warning,) = scene.spectrum.snr_warnings("lisa")
    assert warning.message in scene.warnings


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/static/js/bokeh.min.js", {}, 200),
        ("/static/js/bokeh.min.js", {"Host": "localhost:{port}"}, 200),
        ("/", {"Host": "other.invalid:{port}"}, 403),
        ("/", {"Origin": "http://other.invalid"}, 403),
        ("/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}, 403),
        ("/ws", {"Origin": "http://localhost", "Upgrade": "websocket"}, 403),
        ("/ws", {"Origin": "null", "Upgrade": "websocket"}, 403),
        ("/autoload.js", {}, 403),
    ],
)
def test_strangers_are_refused(address, path, headers, status):
    place = urlsplit(address)
    assert place.hostname == "127.0.0.1"
    connection = http.client.HTTPConnection(place.netloc, timeout=60)
    connection.request(
        "HEAD", path, headers={n: v.format(port=place.port) for n, v in headers.items()}
    )
    assert connection.getresponse().status == status
    connection.close()


def test_a_forwarded_port_with_another_number_is_told_what_to_do(address):
    port = urlsplit(address).port
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("GET", "/", headers={"Host": f"localhost:{port - 1}"})
    response = connection.getresponse()
    assert response.status == 403
    assert f"ssh -L {port}:127.0.0.1:{port} HOST" in response.read().decode()
    connection.close()


@pytest.mark.slow
def test_ctrl_c_with_the_page_open_exits_cleanly():
    client = pytest.importorskip("bokeh.client")
    with running_server() as address:
        session = client.pull_session(url=address)
        assert session.connected
    session.close()


def test_it_listens_on_loopback_and_says_if_the_port_is_taken(capsys):
    server = pytest.importorskip("soundshell._explore.server")
    (taken,) = server._listen(0)
    with taken:
        host, port = taken.getsockname()
        assert host == "127.0.0.1"
        assert main(["explore", "--no-browser", "--port", str(port)]) == 2
    assert "cannot be used" in capsys.readouterr().err


def test_without_bokeh_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    assert main(["explore", "--no-browser", "--port", "0"]) == 2
    assert "pip install bokeh" in capsys.readouterr().err


def test_the_shown_commands_and_calls_agree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("soundshell._explore.choice.MAP_POINTS", 2)
    (tmp_path / "it's.csv").write_bytes(TABLE)
    inputs = {"vw": 0.9, "alpha": 0.1, "r_star": 0.1, "t_star": 1e3, "reheat": True}
    choice = Choice(inputs, ["bbo", "et"], {"years": 2.0}, False, ("alpha", "beta_over_h"))
    for line in choice.commands("it's.csv").splitlines():
        words = shlex.split(line)[1:-2]
        assert main([*words, "-o", f"{words[0]}.csv"]) == 0
    names = {}
    exec(choice.python("it's.csv", {}).replace("ss.snr_map", "m = ss.snr_map")[:-7], names)
    row = read_rows(tmp_path / "spectrum.csv")[50]
    assert row["h2omega_total"] == names["s"](row["f_hz"])
    grid = read_rows(tmp_path / "map.csv")
    assert [row["snr_bbo"] for row in grid] == names["m"].snr["bbo"].ravel().tolist()
    assert "r_star" in grid[0]


@pytest.mark.slow
def test_only_the_last_map_is_made_and_a_bad_table_does_not_stop_it():
    done = queue.Queue()
    maker = MapMaker(lambda *outcome: done.put(outcome))
    keywords = P | {"x": "alpha", "y": "beta_over_h", "points": 2}
    bad = Upload("notes.txt", b"a,b\n1,2\n")
    assert maker.ask(keywords, None)
    assert not maker.ask(keywords | {"alpha": 0.2}, None)
    assert maker.ask(keywords | {"vw": 0.8}, bad)
    result, (note,) = done.get(timeout=60)
    assert result.inputs["vw"] == 0.8
    assert note.startswith("notes.txt: no column gives alpha")
    assert done.empty()
