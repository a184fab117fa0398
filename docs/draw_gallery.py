"""Redraw the manual's pictures. Usage: python docs/draw_gallery.py [FOLDER]

Each page's code is run as it stands. Where an image follows a block, the block's figure is saved
under that name. The explorer's picture needs playwright and chromium.
"""

import contextlib
import doctest
import io
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

DOCS = Path(__file__).resolve().parent
BLOCK = re.compile(r"```(python|pycon)\n(.*?)```\s*(?:!\[[^]]*\]\(images/([\w.]+)\))?", re.DOTALL)


def figure_bytes() -> bytes:
    buffer = io.BytesIO()
    plt.savefig(buffer, dpi=90, bbox_inches="tight")
    plt.close("all")
    return buffer.getvalue()


def explorer_bytes(page: Path) -> bytes:
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        tab = browser.new_page(viewport={"width": 1400, "height": 798}, device_scale_factor=1.25)
        tab.set_content(page.read_text(encoding="utf-8"))
        tab.wait_for_selector("body[data-ready]")
        tab.locator("#level").fill("1")
        tab.click("[data-group='1']")
        tab.mouse.move(0, 0)
        return tab.screenshot()


def save_small(png: bytes, path: Path) -> None:
    """With a palette of 256 colours, which keeps the file small."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)
    print(path)


def draw_page(page: Path, folder: Path) -> None:
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    if not any(image for *_, image in blocks):
        return
    names: dict[str, Any] = {}
    for kind, code, image in blocks:
        exec(doctest.script_from_examples(code) if kind == "pycon" else code, names)
        if image == "explorer.png":
            save_small(explorer_bytes(Path("groups.html")), folder / image)
        elif image:
            save_small(figure_bytes(), folder / image)


def main(folder: Path) -> None:
    plt.switch_backend("Agg")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for page in sorted(DOCS.glob("*.md")):
            draw_page(page, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else DOCS / "images")
