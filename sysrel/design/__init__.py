"""Decisions under a reliability target: sizing, inspection and repair."""
