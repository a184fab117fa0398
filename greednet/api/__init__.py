"""The doors: `detect`, `fit` and `icl`. Arguments are checked here, once."""
