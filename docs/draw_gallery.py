"""Redraw the manual's pictures. Usage: python docs/draw_gallery.py [FOLDER]

Each example of gallery.md is run as it stands, and its figure is saved under the name of the
image that follows it. The README's picture is drawn last.
"""

import io
import re
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from PIL import Image

import greednet as gn

DOCS = Path(__file__).resolve().parent
EXAMPLE = re.compile(r"```python\n(.*?)```\s*(?:!\[[^]]*\]\(images/([\w.]+)\))?", re.DOTALL)


def save(path: Path, dpi: int) -> None:
    """Write the current figure with a palette of 256 colours, which keeps the file small."""
    buffer = io.BytesIO()
    plt.savefig(buffer, dpi=dpi, bbox_inches="tight")
    plt.close("all")
    picture = Image.open(buffer).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)
    print(path)


def draw_readme_picture() -> None:
    result = gn.fit(gn.datasets.load_blogs(), seed=0)
    _, (left, right) = plt.subplots(1, 2, figsize=(11.5, 5), layout="constrained")
    result.plot_graph(left)
    result.plot_blocks(right, dendrogram=True, outline=True)


def main(folder: Path) -> None:
    plt.switch_backend("Agg")
    folder.mkdir(parents=True, exist_ok=True)
    names: dict[str, Any] = {}
    for code, image in EXAMPLE.findall((DOCS / "gallery.md").read_text(encoding="utf-8")):
        exec(code, names)
        if image:
            save(folder / image, dpi=90)
    draw_readme_picture()
    save(folder / "readme.png", dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS / "images")
