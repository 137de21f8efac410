"""A real server in its own process, and Chromium to look at it."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

ROOT = Path(__file__).resolve().parents[2]
POLL_MILLISECONDS = 40  # Asking at every frame would take a core from the server.
START_SECONDS = 90

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
BROWSERS += [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
]


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


def launch_browser(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]
    return playwright.chromium.launch(executable_path=find_browser(), args=quiet)


class RunningServer:
    """`crabreview serve` on a free loopback port. `links` are the addresses that it printed."""

    def __init__(self, home, *arguments, environment=None):
        self.home = Path(home)
        self.home.mkdir(parents=True, exist_ok=True)
        self._log = self.home / f"server-{time.monotonic_ns()}.log"
        port = [] if "--port" in arguments else ["--port", "0"]
        command = [sys.executable, str(ROOT / "app.py"), "serve", "--no-browser", *port, *arguments]
        usual = {"CRABREVIEW_HOME": str(home), "CRABREVIEW_WARM": "0"}
        # Whether an analysis counts as quick depends on the computer's load, so a test must choose.
        usual["CRABREVIEW_AUTOSTART"] = "0"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                command,
                env=os.environ | usual | (environment or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        deadline = time.monotonic() + START_SECONDS
        while "Ctrl-C" not in self.output:
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"The server did not start:\n{self.output}")
            time.sleep(0.05)
        self.links = re.findall(r"https?://\S+", self.output)
        self.url = self.links[0].partition("?")[0]

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Tab:
    """A browser page on the dashboard, which notes console errors and requests to other hosts."""

    def __init__(self, browser, width=1366, height=768):
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(90_000)
        self.page = self.context.new_page()
        self.errors, self.requests = [], []
        self.page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, url, draws_ahead=False):
        """Drawing ahead takes the time that a reader leaves, and a test leaves none."""
        self.page.goto(url)
        if not draws_ahead:
            self.page.evaluate("() => { crab.stopDrawingAhead(); crab.drawAhead = () => {} }")
        return self.settle()

    def settle(self):
        """Wait until no fit or batch is running for this view, and its charts are drawn."""
        self.page.wait_for_function(
            """() => document.body.dataset.state === "ready"
            && [...document.querySelectorAll(".plot")].every((p) => p.querySelector("svg"))""",
            polling=POLL_MILLISECONDS,
        )
        assert "broke down" not in self.text("body")
        return self

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()
        return self.settle()

    def fill(self, parameter, text):
        """Type in the field of a view parameter, such as w.natural_mortality."""
        field = self.page.locator(f'[data-parameter="{parameter}"] input')
        field.fill(text)
        field.press("Enter")
        return self.settle()

    def number(self, name):
        """One of the decision numbers, as text."""
        return self.page.locator(f"#number-{name}").inner_text()

    def choose(self, label, option):
        self.page.get_by_label(label).first.select_option(label=option)
        return self.settle()

    def key(self, name):
        self.page.keyboard.press(name)
        return self.settle()

    def answer(self, text=None):
        """Say OK to the question that is being asked."""
        if text is not None:
            self.page.locator("#question input").fill(text)
        with self.page.expect_response("**/action/*"):
            self.page.get_by_role("button", name="OK", exact=True).click()
        return self.settle()

    def upload(self, button, *files):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=button, exact=True).click()
        with self.page.expect_response("**/action/*"):
            chooser.value.set_files(files)
        return self.settle()

    def download(self, button):
        """The name and the bytes of the file that a button gives."""
        with self.page.expect_download() as arriving:
            self.page.get_by_role("button", name=button, exact=True).first.click()
        return arriving.value.suggested_filename, arriving.value.path().read_bytes()

    def click_point(self, chart, name, x):
        """Click, with the mouse, the point of a chart's trace at `x`."""
        plot = self.page.locator(".js-plotly-plot").nth(chart)
        plot.scroll_into_view_if_needed()
        left, top = plot.evaluate(
            """(plot, [name, x]) => {
                const trace = plot.data.find((t) => t.name === name && t.customdata);
                const { xaxis, yaxis } = plot._fullLayout, box = plot.getBoundingClientRect();
                const at = x === null ? 0 : trace.x.indexOf(x);
                const across = trace.type === "bar" ? trace.x[at] / 2 : trace.x[at];
                return [box.x + xaxis._offset + xaxis.d2p(across),
                        box.y + yaxis._offset + yaxis.d2p(trace.y[at])];
            }""",
            [name, x],
        )
        self.page.mouse.move(left - 1, top - 1)
        self.page.mouse.move(left, top)
        self.page.wait_for_selector("[data-clickable]")
        before = self.page.url
        self.page.mouse.click(left, top)
        self.page.wait_for_url(lambda url: url != before)
        return self.settle()

    @property
    def view(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def text(self, selector="#content"):
        return self.page.locator(selector).inner_text()

    def traces(self, chart=0):
        return self.page.evaluate(
            "(n) => document.querySelectorAll('.js-plotly-plot')[n].data", chart
        )
