"""The reference engine, in plain Python. It defines the answers."""
