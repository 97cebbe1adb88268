"""What a check found, and how far it looked."""

from dataclasses import dataclass, field

from adp.authoring.faults import Finding
from adp.solutions import display


@dataclass
class Report:
    """The outcome of `adp.check`. `ok` means that no fault was found, not that there is none.

    Every input with up to `exhaustive_length` symbols, on all tracks together, was tried. Of the
    inputs that were `tried`, some had a derivation (`derived`), and some could not be used
    (`skipped`).
    """

    grammar: str
    findings: list[Finding] = field(default_factory=list)
    passed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    symbols: dict[str, list[object]] = field(default_factory=dict)
    exhaustive_length: int = -1
    longest: int = 0
    tried: int = 0
    derived: int = 0
    skipped: int = 0

    @property
    def ok(self) -> bool:
        return not self.findings

    def __repr__(self) -> str:
        return "\n".join([*map(str, self.findings), *self.passed, *self.notes, *self._extent()])

    def _extent(self) -> list[str]:
        if not self.tried:
            return []
        symbols = "; ".join(
            f"{t}: {' '.join(map(str, tried))}" for t, tried in self.symbols.items()
        )
        every = f"all up to a total length of {self.exhaustive_length}"
        others = f"some up to a total length of {self.longest}"
        parts = [every] * (self.exhaustive_length >= 0)
        parts += [others] * (self.longest > self.exhaustive_length)
        extent = (
            f"searched {self.tried} inputs ({symbols}): {', and '.join(parts)}; "
            f"{self.derived} had a derivation"
        )
        if not self.symbols:
            extent = f"the grammar has no input, so its parameters were tried {self.tried} time(s)"
        return [extent, "finding nothing is no proof"] if self.ok else [extent]

    def _repr_html_(self) -> str:
        return display.to_html({"grammar": self.grammar}, repr(self))
