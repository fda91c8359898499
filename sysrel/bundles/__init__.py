"""Bundles: elements side by side that share one load."""
