"""Drives the web page in headless Chromium, as a student would. Usage: page.py FOLDER [TEST...]"""

import functools
import http.server
import shutil
import sys
import threading
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

FOLDER = Path(sys.argv[1]).resolve()
REFERENCE = Path(__file__).parent / "reference"
# In milliseconds. Only a hang takes so long, however busy the machine is.
PATIENCE = 600_000
# The window is a picture, so its controls are found by their places at this size.
SIZE = {"width": 1366, "height": 700}
FILE_MENU = (27, 16)
ITEMS = {"Save run": 297, "Export VTU and CSV": 380, "Copy link": 408}
MIDDLE_OF_SKETCH = (523, 385)
LEFT_OF_VIEW = {"x": 0, "y": 170, "width": 480, "height": 480}
TRUE_DRAG = 132.357451
LISTEN = "levels = []; addEventListener('stokescope-level', (event) => levels.push(event.detail))"


class Host(http.server.SimpleHTTPRequestHandler):
    """Serves the folder's parent, so that the page is in a sub-folder."""

    def log_message(self, *_):
        pass


class Page:
    def __init__(self, browser, root):
        self.root = root
        self.context = browser.new_context(viewport=SIZE, permissions=["clipboard-read", "clipboard-write"])
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(LISTEN)
        self.faults = []
        self.context.on("request", self.check_request)
        self.tab = None

    def check_request(self, request):
        if not request.url.startswith((self.root, "blob:")):
            self.faults.append(f"it asked for {request.url}")

    def open(self, address):
        if self.tab:
            self.tab.close()
        self.tab = self.context.new_page()
        self.tab.on("pageerror", lambda error: self.faults.append(str(error)))
        self.tab.goto(address if "://" in address else self.root + address)

    def level(self, condition):
        """Waits until the latest level meets a condition in JavaScript, and returns it."""
        self.tab.wait_for_function(f"levels.length && (level => {condition})(levels.at(-1))")
        return self.tab.evaluate("levels.at(-1)")

    def frames(self, count=4):
        for _ in range(count):
            self.tab.evaluate("new Promise(requestAnimationFrame)")

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)
            self.frames()

    def move(self, place):
        self.tab.mouse.move(*place)
        self.frames()

    def click(self, place):
        self.move(place)
        self.tab.mouse.click(*place)
        self.frames(8)

    def drag(self, start, *places):
        self.move(start)
        self.tab.mouse.down()
        self.frames()
        for place in places:
            self.move(place)
        self.tab.mouse.up()

    def choose(self, item):
        self.click(FILE_MENU)
        self.click((70, ITEMS[item]))

    def download(self, item):
        with self.tab.expect_download() as download:
            self.choose(item)
            self.press("Enter")
        return download.value.path()

    def drop(self, name, contents):
        script = """([name, bytes]) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }"""
        self.tab.evaluate(script, [name, list(contents)])


def a_run_a_slider_a_drag_and_a_link(page):
    page.open("index.html?case=cylinder&levels=3&goal=force_cylinder_x")
    cubic = page.level("level.level == 3")
    assert abs(cubic["goal"]["value"] - TRUE_DRAG) <= cubic["goal"]["error"] < 0.1, cubic

    # Past the five menus and θ with its number, to the velocity's order.
    page.press(*["Tab"] * 8, "ArrowLeft", "Escape")
    quadratic = page.level("level.level == 3 && level.test_dofs == 18 * level.cells")
    assert quadratic["estimator"] > cubic["estimator"]

    page.press("e")
    x, y = MIDDLE_OF_SKETCH
    page.drag((x, y), (x + 20, y - 10), (x + 40, y - 25))
    # Off the middle, the two gaps shear the cylinder unequally.
    page.level("level.level == 3 && Math.abs(level.torques.cylinder) > 1")

    page.tab.evaluate("navigator.clipboard.writeText('')")
    page.choose("Copy link")
    while not (link := page.tab.evaluate("navigator.clipboard.readText()")):
        page.frames()
    moved = page.level("level.level == 3")
    assert link.startswith(page.root + "index.html#v1."), link
    assert page.tab.evaluate("Object.keys(localStorage).some((key) => key.includes('unsaved'))")
    page.open(link)
    linked = page.level("level.level == 3")
    assert (linked["cells"], linked["forces"]) == (moved["cells"], moved["forces"])


def files_come_in_and_go_out(page):
    page.open("index.html?case=cavity&levels=0")
    page.level("true")
    page.drop("lid.toml", b"[mesh]\nfile = 'meshes/square.msh'\n[boundary.top]\nvelocity = [1, 0]\n[run]\nlevels = 2")
    page.frames(60)
    page.drop("square.msh", (REFERENCE / "meshes/square.msh").read_bytes())
    solved = page.level("level.level == 2")
    assert "convergence.csv" in " ".join(zipfile.ZipFile(page.download("Export VTU and CSV")).namelist())

    saved = Path(page.download("Save run")).read_bytes()
    page.open("index.html?case=cavity&levels=0")
    page.level("true")
    page.drop("lid.stokes", saved)
    assert page.level("level.level == 2")["estimator"] == solved["estimator"]


def a_solid_runs_in_a_frame(page):
    page.open("licences.txt")
    page.tab.evaluate("document.body.innerHTML = '<iframe src=index.html?case=cavity-3d&levels=1 width=900 height=600>'")
    page.tab.wait_for_function("frames[0].levels?.length == 2")
    assert len(page.tab.evaluate("frames[0].levels[1].forces.top")) == 3


def dye_is_carried_in_a_worker(page):
    def red_pixels():
        script = """async (picture) => {
            const image = await createImageBitmap(new Blob([new Uint8Array(picture)]));
            const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
            pen.drawImage(image, 0, 0);
            return new Uint32Array(pen.getImageData(0, 0, image.width, image.height).data.buffer).filter((pixel) => pixel == 0xff462dde).length;
        }"""
        return page.tab.evaluate(script, list(page.tab.screenshot(clip=LEFT_OF_VIEW)))

    # Half a turn takes the blob from the right of the shaft to its left.
    page.open("index.html?case=couette&levels=1&field=dye&dye=blob 1.4,0,0.2; run 9")
    page.level("level.level == 1")
    for _ in range(PATIENCE // 500):
        if red_pixels() > 200:
            return
        page.tab.wait_for_timeout(500)
    raise AssertionError("no dye arrived")


def a_browser_with_no_webgl_is_told(page):
    page.context.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    page.open("index.html")
    page.tab.get_by_text("no WebGL2").wait_for()


TESTS = [
    a_run_a_slider_a_drag_and_a_link,
    files_come_in_and_go_out,
    a_solid_runs_in_a_frame,
    dye_is_carried_in_a_worker,
    a_browser_with_no_webgl_is_told,
]


def main():
    host = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Host, directory=FOLDER.parent))
    threading.Thread(target=host.serve_forever, daemon=True).start()
    root = f"http://127.0.0.1:{host.server_port}/{FOLDER.name}/"
    program = shutil.which("google-chrome") or shutil.which("chromium")
    if not program:
        sys.exit("Chromium or Chrome is needed.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--use-angle=swiftshader", "--enable-unsafe-swiftshader"])
        for test in [test for test in TESTS if all(word in test.__name__ for word in sys.argv[2:])]:
            page = Page(browser, root)
            try:
                test(page)
                assert not page.faults, page.faults
            except Exception:
                page.tab.screenshot(path=FOLDER.parent / "page-failure.png")
                print(f"{test.__name__} failed; see {FOLDER.parent / 'page-failure.png'}")
                raise
            page.context.close()
            print(f"{test.__name__} ... ok")


main()
