"""Lesson 3 on the site, from the click on "Run in your browser" to its last output.

Each run is a new Chromium with an empty cache, and the server is local and does not compress.
Give a site that holds its own Pyodide: `make bench-site PYODIDE=folder`.
"""

import os
import shutil
import statistics
import sys
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "browser"))
from site_page import LOOPBACK_ONLY, RunningNotebook, serve

RUNS = 3
TARGET_SECONDS = 30
TARGET_MEGABYTES = 70


def main(site: Path) -> None:
    if not (site / "lite" / "python" / "pyodide").is_dir():
        sys.exit(f"{site} holds no Pyodide. Build it with PYODIDE=folder.")
    program = shutil.which(os.environ.get("CHROMIUM") or "chromium")
    times = []
    with serve(site) as server, sync_playwright() as playwright:
        for _ in range(RUNS):
            browser = playwright.chromium.launch(executable_path=program, args=[LOOPBACK_ONLY])
            lesson = RunningNotebook(browser.new_page(), server.address, "03_integrated_model")
            server.sent.clear()
            start = time.perf_counter()
            lesson.open()
            readable = time.perf_counter() - start
            lesson.run_all()
            times.append(time.perf_counter() - start)
            if not lesson.has_run_to_the_end():
                sys.exit("The lesson stopped before its last cell.")
            megabytes = sum(size for _, size in server.sent) / 1e6
            print(f"readable in {readable:.1f} s, run in {times[-1]:.1f} s, {megabytes:.1f} MB")
            browser.close()
    print(f"Median {statistics.median(times):.1f} s.", end=" ")
    print(f"The targets are {TARGET_SECONDS} s and {TARGET_MEGABYTES} MB.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
