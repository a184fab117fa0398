"""Results on disk: the versioned format that docs/saved-results.md describes."""
