"""From a Recurrence to a schedule, to Cython, to a cached extension module."""
