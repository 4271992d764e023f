"""The streaming engine: one writer takes in changes, and everything else reads immutable views.

A result meets the modules in this order: `change`, `engine`, `fit`, `update` (the Laplacian and the
right-hand side), `relaxation` (a warm-started local solve), `board`, `ratings` (the view) and `backlog`. The
`jobs` that then fall due are in `solving` (the whole solve), `refresh` (the uncertainty refresh) and
`saving`.
"""
