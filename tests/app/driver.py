"""What the browser tests work with: the app's server, a tile server, and the page as a user handles it."""

import io
import os
import re
import signal
import subprocess
import sys
import threading
import time
import tomllib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

PATIENCE = 180_000  # ms: a loaded machine may first have to compile the kernels
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 768, "height": 1024}
MAX_TAB_PRESSES = 80


class Server:
    """`firesim serve`, which keeps its port when it is started again."""

    def __init__(self, folder, work_folder):
        self.folder, self.work_folder, self.port = folder, work_folder, "0"

    def start(self, *case):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "firesim", "serve", *case, "--port", self.port, "--no-browser"],
            cwd=self.folder,
            env=os.environ | {"FIRESIM_WORK": str(self.work_folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        match = re.search(r"http://127\.0\.0\.1:(\d+)/", self.process.stdout.readline())
        self.address, self.port = match[0], match[1]

    def close(self):
        self.process.send_signal(signal.SIGINT)
        errors = self.process.communicate(timeout=60)[1]
        assert self.process.returncode == 0 and not re.search("Traceback|Stack", errors), errors


def green_picture():
    picture = io.BytesIO()
    Image.new("RGB", (256, 256), "#00ff00").save(picture, "png")
    return picture.getvalue()


@contextmanager
def tile_server():
    """The address of a server of green tiles, and the list of the paths that it has been asked for."""
    requested = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            requested.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(green_picture())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requested
        finally:
            server.shutdown()


class App:
    """One tab. A request to anywhere but loopback is recorded and stopped, so nothing leaves the machine."""

    def __init__(self, context):
        self.errors, self.outward_requests = [], []
        context.set_default_timeout(PATIENCE)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), self._stop_request)
        self.page = page = context.new_page()
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.pane = page.locator(".pane[data-active=true]")
        self.answer, self.readout = self.pane.locator(".fs-answer"), self.pane.locator(".fs-tip")
        self.status, self.wind = self.pane.locator(".pane-status"), self.pane.locator(".fs-wind")
        self.text_box = page.get_by_label("Scenario text")

    def _stop_request(self, route):
        self.outward_requests.append(route.request.url)
        route.abort()

    def field(self, key):
        return self.page.locator(f'[name="{key}"]')

    def error(self, key):
        return self.page.locator(f'[data-field="{key}"] .error')

    def mark(self, name):
        return self.pane.locator(f'.fs-thing[data-name="{name}"]')

    def type(self, key, text):
        self.field(key).fill(text)
        self.field(key).press("Enter")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def press_keys(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)

    def tab_to(self, name, then="", exact=False):
        """Press Tab until the control of that name has the focus, and then press more keys."""
        control = self.page.get_by_role("button", name=name, exact=exact).or_(
            self.page.get_by_label(name, exact=exact)
        )
        element = control.first.element_handle()
        for _ in range(MAX_TAB_PRESSES):
            if element.evaluate("element => element === document.activeElement"):
                return self.press_keys(then)
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not lead to {name}")

    def unfold(self, section):
        heading = self.page.locator(".section-heading", has_text=section)
        if heading.get_attribute("aria-expanded") == "false":
            heading.click()

    def choose_from_menu(self, menu, item):
        self.page.locator(".menu-button", has_text=menu).click()
        self.page.locator(".menu").get_by_role("button", name=re.compile(f"^{item}")).click()

    def apply_text(self, text):
        self.press("Text")
        self.text_box.fill(text)
        self.press("Apply")
        expect(self.text_box).to_be_hidden()

    def upload(self, button, files):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files(_payloads(files))

    def open_files(self, files):
        with self.page.expect_file_chooser() as chooser:
            self.choose_from_menu("Open", "A scenario of your own")
        chooser.value.set_files(_payloads(files))

    def download(self, item):
        """The file's name and its bytes."""
        with self.page.expect_download() as download:
            self.choose_from_menu("Download", item)
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def scenario(self):
        return tomllib.loads(self.download("Scenario")[1].decode())

    def wait_for_state(self, state):
        expect(self.pane).to_have_attribute("data-state", state)

    def next_frame(self):
        self.page.evaluate(
            "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def centre(self, selector):
        """In pixels, as a complex number. It is measured as it is found, since a redraw replaces it."""
        measure = "selector => document.querySelector(selector)?.getBoundingClientRect().toJSON()"
        box = self.page.wait_for_function(measure, arg=selector).json_value()
        return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def drag(self, start, end):
        self.page.mouse.move(start.real, start.imag)
        self.page.mouse.down()
        self.page.mouse.move(end.real, end.imag, steps=2)
        self.page.mouse.up()

    def wait_for_green_ground(self):
        """Look at the plan's right edge, which no zone covers."""
        deadline = time.monotonic() + PATIENCE / 1000
        while True:
            plan = self.pane.locator(".fs-plan").bounding_box()
            clip = {"x": plan["x"] + plan["width"] - 3, "y": plan["y"] + 3, "width": 1, "height": 1}
            red, green, *_ = Image.open(io.BytesIO(self.page.screenshot(clip=clip))).getpixel((0, 0))
            if green > red + 100:
                return
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(100)

    def check_accessibility(self):
        expect(self.page.locator("h1")).to_be_attached()
        assert not (violations := serious_violations(self.page)), violations


def serious_violations(page):
    """What axe finds of serious or critical impact, by rule and element."""
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], node["html"][:200])
        for violation in violations
        for node in violation["nodes"]
        if violation["impact"] in ("serious", "critical")
    ]


def _payloads(files):
    return [{"name": name, "mimeType": "", "buffer": text.encode()} for name, text in files.items()]
