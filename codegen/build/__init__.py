"""From Cython source to a loaded extension module, by way of the cache."""
