"""The progress bar of a fit."""

import sys
import time
from typing import Any

# Between looks at running tasks. Less moves the bar sooner, and wakes Python more often.
POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 1.5


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """Appears at once (True), never (False), or after a moment in a terminal or notebook."""

    def __init__(self, setting: bool | str) -> None:
        if setting not in (True, False, "auto"):
            raise ValueError(f"progress must be True, False or 'auto', not {setting!r}")
        self._wanted = _someone_is_watching() if setting == "auto" else bool(setting)
        self._show_from = time.monotonic() + (_PATIENCE_SECONDS if setting == "auto" else 0)
        self._bar: Any = None
        self._begin = self._end = 0.0
        self._best: str = ""

    def expect(self, share: float) -> None:
        """The next batch of tasks will bring the fit to this share of the whole."""
        self._begin, self._end = self._end, min(max(share, self._end), 1.0)

    def note_best(self, icl: float, n_clusters: int) -> None:
        self._best = f"{n_clusters} clusters, ICL {icl:,.1f}"

    def show(self, share_of_batch: float) -> None:
        if not self._wanted or time.monotonic() < self._show_from:
            return
        if self._bar is None:
            from tqdm import tqdm

            layout = "greednet: {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False)
        self._bar.n = min(self._begin + share_of_batch * (self._end - self._begin), 1.0)
        self._bar.set_postfix_str(self._best)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
