"""Matches to settings. It depends on the matches alone, never on their order."""
