"""Questions put to an engine, answered as reports."""
