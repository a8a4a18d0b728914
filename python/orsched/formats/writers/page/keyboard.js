// The chart by keyboard. The arrows walk from surgery to surgery; the panel reads each one out.

function nearestBar(bars, minute) {
  const distance = (bar) => Math.abs(bar.start - minute);
  return bars.filter(hasPatient).reduce(
    (best, bar) => (best && distance(best) <= distance(bar) ? best : bar),
    null,
  );
}

/** Selects the surgery `across` bars to the right or `down` rows below; at first, the top left. */
function walk(chart, across, down) {
  const { start, end } = chart.frame;
  const own =
    chart.cursor?.row.bars.filter((bar) => bar.surgery === chart.selected && hasPatient(bar)) ?? [];
  const here = within(own, start, end)[0] ?? own[0];
  if (here && across) {
    const bars = chart.cursor.row.bars.filter(hasPatient);
    const onward = across > 0
      ? bars.slice(bars.indexOf(here))
      : bars.slice(0, bars.indexOf(here)).reverse();
    const bar = onward.find(({ surgery }) => surgery !== here.surgery);
    return bar && chart.reveal(bar.surgery, chart.cursor, bar);
  }
  const step = here ? down : 1;
  const first = here ? chart.lines.indexOf(chart.cursor) + step : 0;
  for (let index = first; chart.lines[index]; index += step) {
    const line = chart.lines[index];
    const bar = nearestBar(within(line.row?.bars ?? [], start, end), here?.start ?? start);
    if (bar) return chart.reveal(bar.surgery, line, bar);
  }
}

function listenToKeys(chart) {
  const actions = {
    ArrowLeft: (shift) => (shift ? chart.pan(-0.25) : walk(chart, -1, 0)),
    ArrowRight: (shift) => (shift ? chart.pan(0.25) : walk(chart, 1, 0)),
    ArrowUp: () => walk(chart, 0, -1),
    ArrowDown: () => walk(chart, 0, 1),
    PageUp: () => chart.stepDay(-1),
    PageDown: () => chart.stepDay(1),
    Home: () => chart.showWhole(),
    "+": () => chart.zoom(2),
    "=": () => chart.zoom(2),
    "-": () => chart.zoom(0.5),
    Enter: () => {
      const operation = chart.selected !== null && operationOf(plan.surgeries[chart.selected]);
      chart.showDay(operation ? dayAt(operation.start) : chart.day);
    },
  };
  const modified = (event) => event.ctrlKey || event.metaKey || event.altKey;
  chart.scroller.addEventListener("keydown", (event) => {
    if (modified(event) || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key](event.shiftKey);
  });
  document.addEventListener("keydown", (event) => {
    const search = byId("search");
    if (event.key === "/" && event.target !== search && !modified(event)) search.select();
    else if (event.key !== "Escape") return;
    else if (chart.selected !== null) closeDetails(chart);
    else searchFor("");
    event.preventDefault();
  });
}
