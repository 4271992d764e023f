"""Matches and settings become tracks and springs, and solved springs become ratings and forecasts."""
