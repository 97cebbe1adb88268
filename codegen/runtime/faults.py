"""What can stop a kernel."""

from adp.errors import LimitError
from adp.settings import format_size

# In the order of kernel.h.
_CAUSES = (
    "",
    "integer overflow past 64 bits",
    "index {} is out of range for a length of {}",
    "division by zero",
    "math domain error",
    "math range error",
    "an int to a negative power is no int",
    "an empty range",
    "a value that is not a number",
    "an index that is read before its turn",
    "a value that the lanes cannot hold",
    "an interruption",
    "negative shift count",
    "a key that the dict does not have",
)
OVERFLOW, NOT_A_NUMBER, OUT_OF_ORDER, TOO_NARROW = 1, 8, 9, 10


class Fault(Exception):
    """`site` numbers one of `Question.sites`."""

    def __init__(self, code: int, site: int, *details: int) -> None:
        super().__init__(_CAUSES[code].format(*details))
        self.code, self.site = code, site


def past_budget(needed: float | None, budget: int | None) -> LimitError:
    """`needed` is None for the graph of the solutions, and `budget` if the machine refused."""
    if budget is None:
        return LimitError(f"the tables need {format_size(needed or 0)}, more memory than there is")
    advice = "raise it with ADP_MEMORY or using(memory=...)"
    if needed is None:
        share = f"their share of the memory budget, {format_size(budget)}"
        return LimitError(f"the cells on optimal solutions take more than {share}; {advice}")
    return LimitError(
        f"the tables need {format_size(needed)}, past the memory budget of "
        f"{format_size(budget)}; {advice}"
    )
