"""Loads that come and go, and their combination over a period."""
