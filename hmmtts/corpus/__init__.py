"""Corpus layouts, manifests and the checks made before training."""
