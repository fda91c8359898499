"""Trusses and frames: their analysis, their failure modes and their reliability."""
