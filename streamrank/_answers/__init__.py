"""Questions answered as reports. Each reads an immutable view of the engine, and changes nothing."""
