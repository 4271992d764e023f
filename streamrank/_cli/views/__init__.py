"""Reports as lines for people to read. A view draws on a `Screen` and prints nothing itself."""
