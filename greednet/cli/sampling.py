"""The flag --sample, which reports the posterior's consensus in place of the best partition."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from greednet.cli.messages import UsageError

if TYPE_CHECKING:
    from greednet.analysis.sampling import Posterior
    from greednet.result import Clustering

PLOT_KIND = "certainty"


def check_flags(options: Namespace) -> None:
    """Refuse flags that the draws would not heed."""
    if getattr(options, "sample", None) is None:
        if options.kind == PLOT_KIND:
            raise UsageError(f"--kind {PLOT_KIND} draws what --sample finds in detect or fit")
        return
    for name in ("signed", "fixed"):
        if getattr(options, name, None):
            raise UsageError(f"--sample does not work with --{name}; --confidence does")
    limits = {
        "--clusters": options.clusters is not None,
        "--cut": options.cut is not None,
        "--min-size": getattr(options, "min_size", 1) > 1,
        "--max-size": getattr(options, "max_size", None) is not None,
        "--max-clusters": getattr(options, "max_clusters", None) is not None,
    }
    for flag, given in limits.items():
        if given:
            raise UsageError(f"--sample lets the groups vary in size and number; drop {flag}")


def draw(result: Clustering, options: Namespace, executor: Any) -> Posterior:
    bar = False if options.quiet else "auto"
    return result.sample(
        options.sample, seed=options.seed, n_jobs=options.jobs, executor=executor, progress=bar
    )


def json_fields(posterior: Posterior) -> dict[str, Any]:
    shares = posterior.n_clusters_distribution
    return {
        "stability": posterior.stability,
        "n_clusters_distribution": {str(count): share for count, share in shares.items()},
        "chains_agree": posterior.warning is None,
    }
