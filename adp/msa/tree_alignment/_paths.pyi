from adp.msa.family import Array
from adp.msa.tree_alignment.deferred import SequenceGraph

def distance_table(x: SequenceGraph, y: SequenceGraph, costs: Array) -> Array: ...
