"""Sparse spring networks: arrays in, arrays out. Nothing here knows of names, files or Elo points.

A track is anything rated, and a node is a track in one period. A node has one or two lanes, a level that
drifts and a form that decays, and a result spring feels their sum. Vectors over lanes are flat and
interleaved: level 0, form 0, level 1, form 1, ...

The Laplacian and the right-hand side are in `system`, and their incremental update in `growing`. `solver` has
the warm-started iterative solve, and `uncertainty` the variances that a refresh uses.
"""
