"""Heat maps of the probability that a function of the grammar is applied at each place."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure

from adp.errors import InputError
from adp.ir.recurrence import Recurrence, Rule
from adp.plot.figures import expect, finished
from adp.plot.grids import Side, add_colorbar, draw_cells, grid_axes, pooled, steps_for, track_names
from adp.solutions.ensembles.ensemble import Ensemble
from adp.suggestions import unknown

_HEAT = LinearSegmentedColormap.from_list(
    "heat", ["#ffffff", "#fde6b3", "#f29e2e", "#c62f3e", "#4a1240"]
)
# The image is coarse enough that a single likely cell can still be seen.
_RESOLUTION = 300


def posterior(
    ensemble: Ensemble,
    function: str | None = None,
    *,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    """`ensemble.marginals(function)` as a heat map, for a function with one or two positions.

    The default is the first function of two symbols, such as `replace` or `pair`. Where cells must
    share a pixel, the likeliest shows. `names` label the inputs.
    """
    expect(ensemble, Ensemble, "posterior takes an Ensemble, from result.ensemble()")
    problem = ensemble._problem
    rule, known = _rule_for(problem.recurrence, function), track_names(problem, names)
    function, sides = str(rule.function), []
    for kind, track in _positions(rule):
        symbols, name = problem.shown[track], known[track]
        if kind == "symbol":
            sides.append(Side(name, len(symbols), symbols))
        else:
            sides.append(Side(f"{kind} in {name}", len(symbols) + 1))
    rows, columns = [Side("", 1, [function]), *sides][-2:]
    values = ensemble.marginals(function).reshape(rows.size, columns.size)
    ax = grid_axes(ax, rows, columns)
    steps = steps_for(values.shape, _RESOLUTION)
    shown = pooled(values, steps)
    # A square root keeps unlikely alternatives visible. An empty region may be applied many times.
    scale = PowerNorm(0.5, 0, max(1, shown.max(initial=0)))
    add_colorbar(ax, draw_cells(ax, shown, steps, cmap=_HEAT, norm=scale), "probability")
    return finished(ax, f"Posterior of {function} at temperature {ensemble.temperature:g}")


def _positions(rule: Rule) -> list[tuple[str, str]]:
    """The kind and the track of each axis of the marginals."""
    kinds = {"symbol": ["symbol"], "region": ["start", "end"]}
    return [
        (kind, track)
        for each in rule.arguments
        for track in each.sizes
        for kind in kinds.get(each.kind, [])
    ]


def _rule_for(recurrence: Recurrence, function: str | None) -> Rule:
    applied = [rule for rule in recurrence.rules if rule.function]
    fitting = [rule for rule in applied if len(_positions(rule)) in (1, 2)]
    if function is None and fitting:
        return max(fitting, key=lambda rule: [kind for kind, _ in _positions(rule)].count("symbol"))
    for rule in fitting:
        if rule.function == function:
            return rule
    if function is not None and all(rule.function != function for rule in applied):
        known = dict.fromkeys(str(rule.function) for rule in applied)
        raise InputError(unknown("function", function, known))
    choices = ", ".join(dict.fromkeys(str(rule.function) for rule in fitting)) or "none"
    raise InputError(
        f"a heat map needs a function of one or two symbols, or of one region; here: {choices}"
    )
