"""The time from a change on the page of `soundshell explore` to the frame that shows it.

    python bench/explore.py [SCREENSHOT.png]

It needs Bokeh, Playwright and `chromium`. Both sides run on this machine, in a window of 1366 by
768. The clock is the browser's. A change of t_star also starts a new map in the background.
"""

import shutil
import subprocess
import sys

import numpy as np
from playwright.sync_api import sync_playwright

CHANGES = 20
# The server's last message holds the words. The clock stops when the frame after it is painted.
TIMED_CHANGE = """async ([name, steps]) => {
  const slider = Bokeh.documents[0].get_model_by_name(`${name} slider`)
  const command = document.getElementById("command")
  const start = performance.now()
  slider.value += steps * slider.step
  await new Promise((done) => new MutationObserver(done).observe(command, {childList: true}))
  await new Promise(requestAnimationFrame)
  await new Promise((done) => setTimeout(done))
  return performance.now() - start
}"""


def main() -> None:
    command = [sys.executable, "-m", "soundshell", "explore", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(word for word in server.stdout.readline().split() if "://" in word)
            with sync_playwright() as driver:
                browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.goto(address)
                page.wait_for_selector("#map_notes:not(:empty)")
                page.wait_for_timeout(1000)
                if len(sys.argv) > 1:
                    page.screenshot(path=sys.argv[1])
                for name, pause_ms in (("alpha", 100), ("beta_over_h", 100), ("t_star", 500)):
                    times = []
                    for _ in range(CHANGES):
                        times.append(page.evaluate(TIMED_CHANGE, [name, 1]))
                        page.wait_for_timeout(pause_ms)
                    median, high = np.percentile(times, [50, 90])
                    print(f"{name:<12} median {median:4.0f} ms, 90% within {high:4.0f} ms")
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
