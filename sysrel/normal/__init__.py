"""Probabilities of correlated normal margins, accurate and classical."""
