"""What a match is: its fields, and the rules for names, times and scores."""
