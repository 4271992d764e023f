"""Works out which column means what.

A layout is a function from a blank `Plan` to the plans that the table might be read by, likeliest first.
Headers only suggest these: `choosing` reads a sample by each, and takes the one with the best `evidence`.

To add a layout, write such a function and list it in `choosing.LAYOUTS`. `seats` has short ones. A new
header word belongs in `cells.vocabulary`, and a reading that is too unsafe to guess in `suggestions`.
"""
