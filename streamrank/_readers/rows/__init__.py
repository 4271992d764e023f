"""Turns the rows of a recognised table into matches, a chunk at a time."""
