"""Brings a file, a URL or a Python object of any format to grids of text cells."""
