"""`fit` on Dask beside `replay`: that they agree, and what a large archive costs."""
