"""Draws whole grammars, each with an algebra, from a source of random numbers."""

from dataclasses import dataclass

import adp

LETTERS = "ACGT"
KINDS = ["int", "int", "int", "int", "float", "product", "clipped"]


@dataclass
class Drawn:
    text: str
    tracks: int
    kind: str

    def __repr__(self):
        return self.text

    def parameters(self, rng, longest, scale=1, amount=None):
        def usual_amount():
            whole = rng.randint(-4, 4) * scale
            if self.kind == "product":
                return rng.choice([0.5, 0.75, 1.0, 1.25])
            return whole * 0.25 + 2**-12 * bool(whole) if self.kind == "float" else whole

        amount = amount or usual_amount
        return {
            **{name: amount() for name in "pq"},
            "loss": amount() if self.kind == "product" else -abs(amount()),
            "reach": rng.randint(0, 6),
            "along": [amount() for _ in range(longest + 8)],
            "pairs": [[amount() for _ in range(longest + 8)] for _ in range(longest + 8)],
            "scores": {(a, b): max(-1e14, min(amount(), 1e14)) for a in LETTERS for b in LETTERS},
        }


def inputs(rng, lengths):
    return ["".join(rng.choices(LETTERS[: rng.randint(1, 4)], k=n)) for n in lengths]


def grammar(rng, family, kinds=KINDS):
    """A grammar of one of the `FAMILIES` that the compiler accepts, and its Solver."""
    while True:
        tracks, rules = FAMILIES[family](rng)
        drawn = _with_algebra(rng, tracks, rules, rng.choice(kinds))
        try:
            solver = adp.compile(drawn.text)
            if not _may_cycle(solver._program.recurrence):
                return drawn, solver
        except adp.GrammarError as error:
            if not any(
                cause in str(error) for cause in ("cycle", "derives nothing", "no rule reads")
            ):
                raise


def _may_cycle(recurrence):
    """Whether only a guard stands between it and a cycle, which some parameters would close."""
    groups = (group for stage in recurrence.stages for group in stage if group.descending)
    return any(not recurrence.nonterminals[k].indexes for group in groups for k in group.members)


def _region(rng, track, endless):
    low = rng.randint(0, 2)
    sizes = [f"{low + 1}", f"{low},{low + 2}", *[f"{low},"] * (3 * endless)]
    return f"{track}{{{rng.choice(sizes)}}}"


def _linear(rng, tracks="xy", endless=False):
    names = "ABC"[: rng.randint(1, 3)]
    fronts = rng.choice([[True] * 3, [True] * 3, [False] * 3, [True, False, True]])

    def step(child, used):
        before, after = [], []
        for track, front in zip(tracks, fronts, strict=False):
            pieces = rng.choice(
                [[track], [track], [track], [track, track], [_region(rng, track, endless)]]
            )
            (after if front else before).extend(pieces * (track in used))
        return [*before, child, *after]

    flanks = [f"{track}{{0,}}" for track in tracks]
    rules = {
        name: [step(rng.choice(names), rng.sample(tracks, rng.randint(1, len(tracks))))]
        for name in names
    }
    rules["A"] += [
        [],
        *(
            [track, "A"][:: -1 if front else 1]
            for track, front in zip(tracks, fronts, strict=False)
        ),
    ]
    rules["A"] += [
        step(rng.choice(names), tracks),
        *[rng.sample(flanks, rng.randint(1, len(tracks)))] * rng.randint(0, 1),
    ]
    for k, name in enumerate(names[1:]):
        rules[name].append(step(names[k], rng.choice(tracks)))
        rules[names[k]].append(rng.choice([name, [name], step(name, tracks)]))
    loose = rng.sample(range(len(tracks)), rng.randint(0, len(tracks)))
    if not loose and rng.random() < 0.5:
        return tracks, rules
    if len(tracks) == 2 and loose and rng.random() < 0.3:
        flanks[loose[0]] = "Flank"
        rules["Flank"] = [[], ["Flank", tracks[loose[0]]]]
    around = [
        *(flanks[k] for k in loose if not fronts[k]),
        rng.choice(names),
        *(flanks[k] for k in loose if fronts[k]),
    ]
    return tracks, {"Start": [around, *["A"] * rng.randint(0, 1)], **rules}


def _nested(rng):
    names = "ABC"[: rng.randint(1, 3)]

    def other():
        return rng.choice(names)

    def shape(own):
        return rng.choice(
            [
                [own, "x", other(), "x"],
                ["x", other(), "x", own],
                ["x", other(), "x"],
                [other(), other()],
                [own, other()],
                ["x", other()],
                [other(), "x"],
                [_region(rng, "x", False), other(), _region(rng, "x", rng.random() < 0.3)],
                [other(), "x", other(), other(), "x"],
                [_region(rng, "x", True)],
            ]
        )

    rules = {name: [["x"], *(shape(name) for _ in range(rng.randint(1, 3)))] for name in names}
    if rng.random() < 0.4:
        rules["A"] = [
            [],
            ["A", "x"],
            ["A", "x", other(), "x"],
            *[["A", names[-1]]] * (len(names) > 1),
        ]
    return "x", {
        "Start": [["A"], ["x{0,}", other(), "x{0,2}"]],
        **rules,
    } if rng.random() < 0.3 else rules


def _indexed(rng):
    tracks = rng.choice(["x", "x", "xy"])
    moves = ["c", "c - 1", "c + 1", "reach - c", "t", "c - t", "c // 2", "c - (start(a0) % 3)"]
    rules = [[], *(["B[c]", track] for track in tracks)]
    rules += [[*tracks, f"B[{rng.choice(moves[:6])}]"][::-1] for _ in range(2)]
    rules += rng.choice([[], [], [["B[c - 1]"]], [["B[c]", "x", "B[t]", "x"]] * (tracks == "x")])
    return tracks, {"Start": [[rng.choice(["B[reach]", "B[t]", "B[0]"])]], "B[c: 0..reach]": rules}


def _wild(rng):
    tracks, names = rng.choice(["x", "xy"]), "ABC"[: rng.randint(1, 3)]

    def argument():
        track = rng.choice(tracks)
        return rng.choice(
            [track, track, rng.choice(names), rng.choice(names), _region(rng, track, True)]
        )

    rules = {
        n: [[argument() for _ in range(rng.randint(0, 3))] for _ in range(rng.randint(1, 3))]
        for n in names
    }
    rules["A"] += [[f"{track}{{0,}}" for track in tracks]]
    return tracks, rules


FAMILIES = {
    "linear": _linear,
    "gaps": lambda rng: _linear(rng, endless=True),
    "three tracks": lambda rng: _linear(rng, "xyz"),
    "nested": _nested,
    "indexed": _indexed,
    "wild": _wild,
}


def _with_algebra(rng, tracks, rules, kind):
    number = "float" if kind in ("float", "product") else "int"
    lines = [
        f"input {', '.join(tracks)}: DNA",
        *(f"param {name}: {number}" for name in ("p", "q", "loss")),
    ]
    lines += ["param reach: int", f"param along: {number}[]", f"param pairs: {number}[,]"]
    lines += ["param scores: matrix", "grammar:"]
    functions = []
    for name, alternatives in rules.items():
        written = []
        for arguments in alternatives:
            if isinstance(arguments, str):
                written.append(arguments)
                continue
            call, labels = f"f{len(functions)}", [f"a{k}" for k in range(len(arguments))]
            labelled = ", ".join(f"{a}={b}" for a, b in zip(labels, arguments, strict=True))
            guard = f" if {_guard(rng, arguments)}" if arguments and rng.random() < 0.25 else ""
            repeat = " for t in 0..reach" * any("t]" in each for each in arguments)
            written.append(f"{call}({labelled}){repeat}{guard}")
            functions.append(f"    {call}({', '.join(labels)}) = {_value(rng, arguments, kind)}")
        lines.append(f"    {name} -> {' | '.join(written)}")
    choice = rng.choice(["sum", "max"] if kind == "product" else ["max", "max", "min"])
    return Drawn(
        "\n".join([*lines, f"algebra worth: {choice} {number}", *functions]), len(tracks), kind
    )


def _parts(arguments):
    symbols = [f"a{k}" for k, each in enumerate(arguments) if len(each) == 1 and each.islower()]
    terminals = [f"a{k}" for k, each in enumerate(arguments) if each[0].islower()]
    return symbols, terminals


def _guard(rng, arguments):
    symbols, terminals = _parts(arguments)
    options = ["reach != 1"]
    if terminals:
        a, b = rng.choice(terminals), rng.choice(terminals)
        options += [
            f"len({a}) <= reach",
            f"start({a}) % 3 != 1",
            f"start({a}) >= 2",
            f"end({a}) <= end({b}) + reach",
        ]
    if symbols:
        a, b = symbols[0], symbols[-1]
        options += [
            f'{a} != "G"',
            f"{a} == {b}",
            f'{a} + {b} in {{"AA", "CA", "AC", "GT", "TT"}}',
        ] * 2
    return rng.choice(options)


def _value(rng, arguments, kind):
    symbols, terminals = _parts(arguments)
    options = ["p", "loss", "loss", "1"]
    if terminals:
        a, b = terminals[0], terminals[-1]
        options += [f"along[start({a})]", f"pairs[start({a}), end({b})]", f"along[len({b})]"]
        options += [f"loss * abs(start({a}) % 4 - end({b}) % 3)"] * (kind != "product")
    if symbols:
        a, b = symbols[0], symbols[-1]
        options += [
            f"(p if {a} == {b} else q)",
            f"scores[{a}, {b}]",
            f'(q if {b} == "A" else loss)',
        ] * 2
    children = [f"a{k}" for k, each in enumerate(arguments) if each[0].isupper()]
    value = (" * " if kind == "product" else " + ").join(
        [*children, *rng.sample(options, rng.randint(1, 2))]
    )
    return f"max(-5, {value})" if kind == "clipped" else value
