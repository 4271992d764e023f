"""The leaderboard page, live or as one file, and the HTTP API."""
