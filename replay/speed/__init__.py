"""Speed beside other rating systems, and accuracy at that speed: `python -m replay.speed`."""
