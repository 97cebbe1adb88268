"""From a Recurrence to equations over tables, and from those to loops."""
