from adp.msa.deferred import SequenceGraph
from adp.msa.family import Array

def distance_table(x: SequenceGraph, y: SequenceGraph, costs: Array) -> Array: ...
