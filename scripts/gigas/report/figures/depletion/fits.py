"""A depletion run's data, and how well they are fitted."""

from gigas.report.figures.depletion.run import Run
from gigas.report.plots import correlation_histogram, histogram, qq
from gigas.report.section import Section
from gigas.report.style import INK, colour, legend_above, panels, scaled


def data(section: Section, run: Run) -> None:
    fitted = run.table("fitted")
    figure, (catch, effort, weight) = panels(3, height=1.4, sharex=True)
    time, (divisor, unit) = run.time_axis([catch, effort, weight]), scaled(fitted.catch_n.max(), "")
    for i, (fleet, rows) in enumerate(fitted.groupby("fleet")):
        style = {"color": colour(i), "label": fleet, "linewidth": 1}
        catch.plot(time(rows), rows.catch_n / divisor, **style)
        effort.plot(time(rows), rows.effort / rows.effort.mean(), **style)
        weight.plot(time(rows), rows.mean_weight_kg, **style)
    catch.set(ylabel=f"Catch\n({unit or 'individuals'})", ylim=0)
    effort.set(ylabel="Effort\n(mean = 1)", ylim=0)
    weight.set(ylabel="Mean weight\n(kg)", ylim=0)
    legend_above(figure, catch, 6)
    section.figure(figure, f"{run.name}_data", "Catch in numbers, effort and mean weight by fleet.")


def catches(section: Section, run: Run) -> None:
    fitted = run.table("fitted")
    fleets = [(fleet, rows) for fleet, rows in fitted.groupby("fleet") if rows.residual.notna().any()]
    if not fleets:
        return
    figure, axes = panels(len(fleets), height=1.5 if len(fleets) > 1 else 2.2, sharex=True)
    time = run.time_axis(axes)
    for i, (panel, (fleet, rows)) in enumerate(zip(axes, fleets, strict=True)):
        divisor, unit = scaled(rows.catch_n.max(), "")
        panel.plot(time(rows), rows.catch_n / divisor, "o", color=INK, markersize=2, label="Observed")
        panel.plot(time(rows), rows.predicted_n / divisor, color=colour(0), label="Predicted", linewidth=1)
        panel.set(title=fleet, ylabel=f"Catch ({unit or 'individuals'})", ylim=0)
        if i == 0:
            legend_above(figure, panel)
    section.figure(figure, f"{run.name}_fit", "Observed and predicted catch in numbers.")

    figure, axes = panels(3 * len(fleets), 3, height=1.5)
    time = run.time_axis(axes[::3])
    for i, (fleet, rows) in enumerate(fleets):
        series, counts, quantiles = axes[3 * i : 3 * i + 3]
        series.axhline(0, color=INK, linewidth=0.6)
        series.plot(time(rows), rows.residual, "o", color=colour(0), markersize=2)
        series.set(title=fleet, ylabel="Residual")
        series.locator_params(axis="x", nbins=4)
        histogram(counts, rows.residual, "Residual")
        qq(quantiles, rows.residual)
    caption = "Standardised residuals over time, as a histogram and against normal quantiles."
    section.figure(figure, f"{run.name}_residuals", caption)


def correlations(section: Section, run: Run) -> None:
    figure, (panel,) = panels(height=1.6)
    correlation_histogram(panel, run.table("correlations").correlation)
    caption = (
        "Correlations between pairs of estimates. Pulses share the stock's overall size, so they are correlated; a "
        "pile near 1 or -1 means that the data barely fix that size."
    )
    section.figure(figure, f"{run.name}_correlations", caption)
