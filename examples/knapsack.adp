# The 0/1 knapsack: the most valuable items that fit. Time O(n capacity).
input weights: int
param values: int[]
param capacity: int

require len(values) == len(weights), "each item needs a weight and a value"

# Packed[room] is a choice among the items so far that weighs no more than `room`.
grammar:
    Knapsack -> Packed[capacity]
    Packed[room: 0..capacity] -> empty()
                               | leave(Packed[room], weights)
                               | take(Packed[room - w], w=weights)

algebra value: max int
    empty() = 0
    leave(v, w) = v
    take(v, w) = v + values[start(w)]

algebra choice: text
    empty() = ""
    leave(t, w) = t + "0"
    take(t, w) = t + "1"
