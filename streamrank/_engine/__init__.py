"""The streaming engine: one writer takes in changes, and everything else reads immutable views.

Read in this order: `change`, `engine`, `update`, `relaxation`, `ratings`, `backlog`, `solving`, `refresh`.
"""
