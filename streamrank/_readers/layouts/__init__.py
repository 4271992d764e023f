"""Works out, from a header and a sample of rows, which column means what."""
