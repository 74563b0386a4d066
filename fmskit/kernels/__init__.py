"""Inner loops over integer arrays, compiled with numba. None of this is in a paper."""
