"""The report on a year of `scenarios/stations.yaml`: its size, and how soon its explorer can be used.

`python -m benchmarks.report FILE.nc` measures the page of any result.
"""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time, sleep

from selenium.webdriver.support.wait import WebDriverWait

import suc
from benchmarks.rolling import ROOT, Options
from tests.report.browser import CHROMIUM, DRIVER, Browser, offline_browser

_LOADS = 5


def main(options: Options) -> None:
    with TemporaryDirectory() as folder:
        year = (options.keep or Path(folder)) / "example_year.nc"
        if not year.is_file():
            suc.run(ROOT / "scenarios" / "stations.yaml", year, workers=2)
        measure(year)


def measure(result: Path) -> None:
    with TemporaryDirectory() as folder:
        for static in (True, False):
            began = process_time()
            page = suc.write_report(result, Path(folder) / "page.html", force=True, static=static)
            seconds, size = process_time() - began, page.stat().st_size / 1e6
            print(f"{'Static' if static else 'With the explorer'}: {size:.1f} MB, and {seconds:.1f} s to write.")
        if not (CHROMIUM and DRIVER):
            print("Chromium and its driver are not installed, so the page is not loaded.")
            return
        loads = []
        for _ in range(_LOADS):
            with offline_browser() as browser:  # A fresh one has no compiled scripts to reuse.
                sleep(2)  # Or the browser's own start would still be taking a core.
                loads.append(_load(browser, page))
    usable, clock, busy, zoom = map(median, zip(*loads, strict=True))
    print(f"The picked hour and the charts in sight are drawn after {usable:.1f} s by the clock.")
    print(f"Every chart is drawn after {clock:.1f} s by the clock, and {busy:.1f} s of the page's thread.")
    print(f"A zoom to one week takes {zoom:.2f} s of that thread. Each is the median of {_LOADS} cold loads.")


def _load(browser: Browser, page: Path) -> tuple[float, float, float, float]:
    def thread_s() -> float:
        metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

    browser.execute_cdp_cmd("Performance.enable", {})
    began = perf_counter()
    browser.open(page)
    clock, busy = perf_counter() - began, thread_s()
    usable = browser.execute_script("return performance.getEntriesByName('charts in sight')[0].startTime") / 1000
    loaded = "return [...document.images].every((image) => image.complete)"
    WebDriverWait(browser, 120).until(lambda _: browser.execute_script(loaded))  # They are no part of a zoom.
    before = thread_s()
    browser.press("Week")
    return usable, clock, busy, thread_s() - before


if __name__ == "__main__":
    measure(Path(sys.argv[1]))
