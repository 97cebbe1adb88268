from adp.msa.family import Array

class Closure:
    before: memoryview
    after: memoryview
    def __init__(self, offsets: Array) -> None: ...
    def add(self, a: int, b: int, q: int, length: int) -> bool: ...
