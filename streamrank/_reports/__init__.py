"""What the library answers with: frozen records whose fields are also the fields of the JSON output.

Ratings, errors and effects are in Elo points, an error is one standard deviation, and times are ISO text.
"""
