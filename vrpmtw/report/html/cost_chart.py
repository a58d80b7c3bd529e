"""The cost of the best plan over the time of the search."""

from __future__ import annotations

import math

from vrpmtw.model import display, words
from vrpmtw.model.plan import Plan
from vrpmtw.report.html import phrases
from vrpmtw.report.html.markup import Markup, tag

WIDTH, HEIGHT = 1000, 100


def chart(plan: Plan) -> Markup | None:
    """None for a plan whose cost has no history, such as a balanced one."""
    history = [(time, cost) for time, cost in plan.history if math.isfinite(cost)]
    # A rise means that more stops are served, and the costs before it do not compare with those after.
    rises = [index for index in range(1, len(history)) if history[index][1] > history[index - 1][1] + 1e-6]
    history = history[max(rises, default=0) :]
    if len(history) < 2:
        return None
    problem = plan.problem
    last = max(plan.seconds, history[-1][0], 1e-3)
    low, high = min(cost for _, cost in history), max(cost for _, cost in history)

    def y(cost: float) -> float:
        return HEIGHT * (0.95 - 0.9 * (cost - low) / (high - low) if high > low else 0.5)

    # Of the improvements that fall on one column of the drawing, the last one shows.
    steps = {round(WIDTH * time / last): cost for time, cost in history}
    line = f"M{min(steps)} {y(history[0][1]):.1f}" + "".join(f"H{x}V{y(c):.1f}" for x, c in steps.items())
    drawing = tag(
        "svg",
        tag("path.area", d=f"{line}H{WIDTH}V{HEIGHT}H{min(steps)}z"),
        tag("path.line", d=f"{line}H{WIDTH}"),
        viewBox=f"0 0 {WIDTH} {HEIGHT}",
        preserveAspectRatio="none",
        role="img",
        aria_label="Cost over search time",
    )
    step = phrases.round_step(last / 5)
    times = [n * step for n in range(int(last / step) + 1)]
    ticks = (tag("span", f"{time:g} s", style=f"left:{100 * time / last:.1f}%") for time in times)
    levels = (
        tag("span", phrases.cost(problem, cost), style=f"top:{y(cost):.0f}%") for cost in sorted({low, high})
    )
    what = "cost"
    if display.cost_is_time(problem):
        what = display.time_paid(plan.objective)
    caption = (
        f"The best plan's {what} went from {phrases.cost(problem, history[0][1])} to "
        f"{phrases.cost(problem, history[-1][1])} in {words.number(last)} s and "
        f"{words.counted(plan.iterations, 'iteration')}. "
        f"It last improved at {words.number(history[-1][0])} s."
    )
    plot = tag("div.plot", tag("div.levels", levels), drawing, tag("div.ticks", ticks))
    return tag("figure.chart", tag("h3", "Cost over search time"), plot, tag("figcaption", caption))
