"""Grammars with hundreds of nonterminals, as a program would write them out."""

import random


def automaton(states: int, seed: int = 0) -> str:
    """A weighted automaton on DNA with four transitions out of each state."""
    chance = random.Random(seed)
    rules: list[list[str]] = [["stop()"] * (state % 3 != 2) for state in range(states)]
    functions = ["stop() = 0"]
    for state in range(states):
        for letter in "ACGT":
            target = (state + 1) % states if letter == "A" else chance.randrange(states)
            name = f"read_{letter}_{state}"
            rules[state].append(f'{name}(a=x, S{target}) if a == "{letter}"')
            functions.append(f"{name}(a, s) = s + {chance.randint(-5, 9)}")
    grammar = [f"S{state} -> {' | '.join(each)}" for state, each in enumerate(rules)]
    return _file("input x: DNA", grammar, "max int", functions)


def covariance_model(nodes: int, seed: int = 0) -> str:
    """A profile of an RNA with two hairpins. A pair has six states, and a single base has three."""
    chance = random.Random(seed)
    grammar: list[str] = []
    functions = ["end() = 0", "both(s, t) = s + t"]
    shapes = {"MP": ("a=x, ", ", b=x"), "ML": ("a=x, ", ""), "MR": ("", ", b=x"), "D": ("", "")}
    shapes |= {"IL": shapes["ML"], "IR": shapes["MR"]}

    def scores(count: int) -> str:
        return ", ".join(f"{chance.uniform(-3, 2):.2f}" for _ in range(count))

    def state(name: str, kind: str, targets: list[str]) -> None:
        left, right = shapes[kind]
        letters = "a" * bool(left) + "b" * bool(right)
        index = " + ".join(f"{4**k} * base({each})" for k, each in enumerate(letters))
        emission = f" + ({scores(4 ** len(letters))})[{index}]" if letters else ""
        grammar.append(f"{name} -> " + " | ".join(f"{name}_{t}({left}{t}{right})" for t in targets))
        arguments = f"{left[:1]}, s, {right[2:3]}".strip(", ")
        functions.extend(f"{name}_{t}({arguments}) = s + {scores(1)}{emission}" for t in targets)

    def hairpin(label: str) -> list[str]:
        following = ["End"]
        for node in range(nodes // 2):
            is_pair = node >= nodes // 6
            kinds = ["MP", "ML", "MR", "D", "IL", "IR"] if is_pair else ["ML", "D", "IL"]
            names = [f"{kind}{label}{node}" for kind in kinds]
            inserts = [name for name in names if name.startswith("I")]
            for name, kind in zip(names, kinds, strict=True):
                state(name, kind, inserts[kind == "IR" :] + following)
            following = [name for name in names if name not in inserts]
        return following

    state("Left", "D", hairpin("a"))
    state("Right", "D", hairpin("b"))
    head = 'input x: RNA\ndef base(a) = 0 if a == "A" else 1 if a == "C" else 2 if a == "G" else 3'
    return _file(
        head, ["Root -> both(Left, Right)", "End -> end()", *grammar], "max float", functions
    )


def _file(head: str, grammar: list[str], algebra: str, functions: list[str]) -> str:
    return "\n    ".join([f"{head}\ngrammar:", *grammar]) + "\n    ".join(
        [f"\nalgebra score: {algebra}", *functions]
    )
