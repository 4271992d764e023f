"""Numerical loops that are written once, and run either as NumPy operations or as compiled code.

A kernel is a function in the subset of Python that numba compiles. Its loops run over `every(count)`. Compiled,
that is a `range`, and the body is fused into one pass. Uncompiled, it is a single slice, so the same body runs
once on whole arrays. A process starts uncompiled, and only a large league makes it load numba.
"""
