"""What the text of one cell can mean."""
