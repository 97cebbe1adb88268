"""Edit distances and longest common subsequences, each by a special algorithm."""
