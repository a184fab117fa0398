"""Redraw the manual's pictures. Usage: python docs/draw_gallery.py [FOLDER]

Each example of gallery.md is run as it stands, and its figure is saved under the name of the
image that follows it. The explorer's, which needs playwright and chromium, comes last.
"""

import io
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

import greednet as gn

DOCS = Path(__file__).resolve().parent
EXAMPLE = re.compile(r"```python\n(.*?)```\s*(?:!\[[^]]*\]\(images/([\w.]+)\))?", re.DOTALL)


def save(path: Path, dpi: int) -> None:
    buffer = io.BytesIO()
    plt.savefig(buffer, dpi=dpi, bbox_inches="tight")
    plt.close("all")
    save_small(buffer, path)


def save_small(buffer: io.BytesIO, path: Path) -> None:
    """With a palette of 256 colours, which keeps the file small."""
    picture = Image.open(buffer).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)
    print(path)


def photograph_explorer(path: Path) -> None:
    from playwright.sync_api import sync_playwright

    page = gn.fit(gn.datasets.load_blogs(), seed=0).explore(title="Political blogs, 2004")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        tab = browser.new_page(viewport={"width": 1400, "height": 798}, device_scale_factor=1.25)
        tab.set_content(page.html)
        tab.wait_for_selector("body[data-ready]")
        tab.locator("#level").fill("1")
        tab.click("[data-group='1']")
        tab.mouse.move(0, 0)
        save_small(io.BytesIO(tab.screenshot()), path)


def main(folder: Path) -> None:
    plt.switch_backend("Agg")
    folder.mkdir(parents=True, exist_ok=True)
    names: dict[str, Any] = {}
    for code, image in EXAMPLE.findall((DOCS / "gallery.md").read_text(encoding="utf-8")):
        exec(code, names)
        if image:
            save(folder / image, dpi=90)
    photograph_explorer(folder / "explorer.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS / "images")
