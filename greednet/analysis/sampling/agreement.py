"""Whether the chains tell the same story, judged by what a user reads from them."""

import numpy as np

# Chains disagree on a quantity where the variance of their means is this share of that of the
# draws: each is then worth about four independent draws, or fewer.
_BETWEEN_SHARE = 0.25
# Smaller standard errors do not matter: of `confidence`, as a root mean square over the nodes,
_CONFIDENCE_ERROR = 0.06
# and of the number of groups, in groups and as a share of them.
_COUNT_ERROR, _COUNT_SHARE = 0.2, 0.02


def disagreement(confidences: np.ndarray, counts: list[np.ndarray]) -> str | None:
    """A warning, given each chain's confidence for each node and its numbers of groups."""
    n_chains = len(counts)
    if n_chains < 2:
        return None
    found = []
    mean, between = confidences.mean(axis=0), confidences.var(axis=0, ddof=1).mean()
    error = np.sqrt(between / n_chains)
    if between > _BETWEEN_SHARE * (mean * (1 - mean)).mean() and error > _CONFIDENCE_ERROR:
        found.append(f"on the nodes' groups (confidence may be off by {error:.2f} or more)")
    means = np.array([each.mean() for each in counts])
    between, matters = means.var(ddof=1), max(_COUNT_ERROR, _COUNT_SHARE * means.mean())
    if between > max(_BETWEEN_SHARE * np.concatenate(counts).var(), n_chains * matters**2):
        found.append(
            f"on the number of groups ({means.min():,.1f} to {means.max():,.1f} on average)"
        )
    if not found:
        return None
    return (
        f"The chains disagree {' and '.join(found)}, so these probabilities are rough. "
        "More draws may settle them."
    )
