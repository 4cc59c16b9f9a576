"""Measures the web page beside one native thread. Usage: page.py FOLDER PROGRAM. It needs `pip install playwright`."""

import functools
import gzip
import http.server
import itertools
import json
import shutil
import statistics
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import sync_playwright

FOLDER, PROGRAM = Path(sys.argv[1]), sys.argv[2]
# The paper's 50 levels, and the default run.
RUNS = [{"element": "P3P3", "theta": 0.1, "levels": 50}, {"levels": 30}]
TURNS = 3
LISTEN = """
levels = [];
addEventListener("stokescope-level", (event) => levels.push({ ...event.detail, at: performance.now() }));
addEventListener("keydown", () => (pressed = performance.now()), true);
"""
# With no graphics card, drawing takes the solver's core. One frame a second stands for drawing that costs nothing.
SELDOM = "const draw = requestAnimationFrame; window.requestAnimationFrame = (frame) => setTimeout(() => draw(frame), 1000);"


class Host(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def native(run):
    command = [PROGRAM, "solve", "cavity", *(f"--{key}={value}" for key, value in run.items()),  "--threads", "1", "--json"]
    lines = subprocess.run(command, check=True, capture_output=True, text=True).stdout.splitlines()
    return [json.loads(line) for line in lines]


def seconds(levels):
    return sum(level["seconds"] for level in levels)


def open_page(browser, address, script=""):
    # A small window, since a software driver takes its time from the solver.
    tab = browser.new_context(viewport={"width": 640, "height": 400}).new_page()
    tab.set_default_timeout(600_000)
    tab.add_init_script(LISTEN + script)
    tab.goto(address)
    return tab


def in_page(browser, root, run, script):
    tab = open_page(browser, f"{root}?case=cavity&{urlencode(run)}&field=plain-mesh", script)
    tab.wait_for_function(f"levels.length > {run['levels']}", polling=500)
    levels = tab.evaluate("levels")
    tab.context.close()
    return levels


def slider_delay(browser, root):
    """From a key on the slider of the velocity's order, in the middle of a long level, to the new run's first level."""
    tab = open_page(browser, f"{root}?case=cavity&theta=1&levels=12&field=plain-mesh")
    tab.wait_for_function("levels.length > 0", polling=100)
    # Past the five menus, and θ with its number.
    for _ in range(8):
        tab.keyboard.press("Tab")
        for _ in range(4):
            tab.evaluate("new Promise(requestAnimationFrame)")
    tab.wait_for_function("levels.at(-1).trial_dofs > 60_000", polling=100)
    tab.wait_for_timeout(1000)
    tab.keyboard.press("ArrowLeft")
    first = "levels.find((level) => level.level == 0 && level.at > pressed)"
    tab.wait_for_function(first, polling=500)
    delay = tab.evaluate(f"{first}.at - pressed") / 1000
    tab.context.close()
    return delay


def main():
    packed = sum(len(gzip.compress(file.read_bytes())) for file in FOLDER.iterdir())
    print(f"{packed / 1e6:.2f} MB after gzip")
    host = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Host, directory=FOLDER))
    threading.Thread(target=host.serve_forever, daemon=True).start()
    root = f"http://127.0.0.1:{host.server_port}/index.html"
    with sync_playwright() as playwright:
        program = shutil.which("google-chrome") or shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=program, args=["--use-angle=swiftshader", "--enable-unsafe-swiftshader"])
        for run, script in itertools.product(RUNS, ["", SELDOM]):
            turns = [(native(run), in_page(browser, root, run, script)) for _ in range(TURNS)]
            ratio = statistics.median(seconds(theirs) / seconds(ours) for ours, theirs in turns)
            ours, theirs = turns[-1]
            whole = (theirs[-1]["at"] - theirs[0]["at"]) / 1000
            print(f"{run}{', seldom drawn' if script else ''}: ratio {ratio:.2f}; solving takes {seconds(ours):.1f} s and {seconds(theirs):.1f} s, and the levels arrive in {whole:.1f} s")
        print("a slider takes effect in", ", ".join(f"{slider_delay(browser, root):.2f}" for _ in range(TURNS)), "s")


main()
