"""Retakes the screenshots in docs/images. Needs Chromium."""

import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright
from speed import simulated

import seasdiag

ROOT = Path(__file__).resolve().parents[1]


def main():
    employment = seasdiag.read(ROOT / "fixtures/series/employment.csv")
    groups = pd.read_csv(ROOT / "fixtures/employment-groups.csv", index_col=0)["group"].to_dict()
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor() as pool:
        folder = Path(scratch)
        seasdiag.diagnose_many(employment)["Apparel"].to_html(folder / "series.html")
        seasdiag.compare(employment, groups).to_html(folder / "compare.html")
        seasdiag.diagnose_many(simulated(5000), pool).write(folder, executor=pool)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            for name, width, height in (("series", 1040, 1108), ("compare", 1040, 700), ("index", 1280, 900)):
                page = browser.new_page(viewport={"width": width, "height": height})
                page.goto((folder / f"{name}.html").as_uri())
                page.screenshot(path=ROOT / f"docs/images/{name}.png")


if __name__ == "__main__":
    main()
