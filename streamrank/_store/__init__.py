"""The league file: an append-only log in SQLite, and a cache of what was derived from it."""
