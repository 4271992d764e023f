"""Matches and settings to tracks and springs, as pure functions of arrays."""
