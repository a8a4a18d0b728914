// The days and hours above the chart, and their lines across it.

const AXIS_HEIGHT = 42;
const TICK_STEPS = [15, 30, 60, 120, 180, 240, 360, 720];
const DAY_STYLE = { size: 12, bold: true };

/** The days in view, thinned out until each has room for its name. */
function dayCells(frame) {
  const { days } = frame.timeline;
  const cells = [];
  const first = firstIndex(days, (day) => plan.days[day + 1] > frame.start);
  for (let index = first; plan.days[days[index]] < frame.end; index++) {
    const [day, last] = [days[index], cells.at(-1)];
    const x = frame.x(plan.days[day]);
    // A wide day always gets its cell, or its surgeries would stand under a narrow day's name.
    const wide = frame.x(plan.days[day + 1]) - x >= 26;
    if (wide || !last || x - last.x >= 68) cells.push({ day, x });
  }
  return cells.map((cell, index) => ({
    ...cell,
    width: (cells[index + 1]?.x ?? frame.right) - cell.x,
  }));
}

function ticks(frame) {
  const step = TICK_STEPS.find((minutes) => minutes * frame.scale >= 46);
  const found = [];
  if (!step) return found;
  // By the quarter hour, since a clock change shifts the round hours.
  const first = frame.start - modulo(wallMinute(frame.start), 15);
  for (let minute = first; minute < frame.end; minute += 15) {
    const fold = frame.timeline.foldAt(minute);
    if (fold) minute += Math.floor((fold.end - minute - 1) / 15) * 15;
    else if (minute >= frame.start && wallMinute(minute) % step === 0) found.push(minute);
  }
  // The ticks on either side of a fold can lie close together.
  const next = (index) => (index + 1 < found.length ? frame.x(found[index + 1]) : Infinity);
  return found.filter((minute, index) => next(index) - frame.x(minute) >= 42);
}

/** The place and width of each fold in view, if they are wide enough to mark. */
function foldBands(frame) {
  if (FOLD_WIDTH * frame.scale < 2) return [];
  return within(frame.timeline.folds, frame.start, frame.end)
    .map((fold) => [frame.x(fold.start), frame.x(fold.end) - frame.x(fold.start)]);
}

function paintGrid(pen, frame, top, bottom) {
  const line = (x) => [Math.round(x) + 0.5, top, Math.round(x) + 0.5, bottom];
  for (const [x, width] of foldBands(frame)) pen.box(x, top, width, bottom - top, "#17212b10");
  pen.lines(ticks(frame).map((minute) => line(frame.x(minute))), "#17212b14");
  pen.lines(dayCells(frame).map((cell) => line(cell.x)), "#17212b55");
}

function paintAxis(pen, frame) {
  pen.box(0, 0, frame.right, AXIS_HEIGHT, PAPER);
  for (const { day, x, width } of dayCells(frame)) {
    const name = dayNames(plan.days[day]).slice(1).find((text) =>
      textWidth(text, DAY_STYLE) <= width - 7
    );
    if (name) pen.text(name, x + 5, 13, DAY_STYLE);
    pen.box(Math.round(x), 4, 1, 19, MUTED);
  }
  for (const minute of ticks(frame)) {
    const x = Math.round(frame.x(minute));
    if (x < frame.right - 18) pen.text(tickLabel(minute), x, 31, { colour: MUTED, centred: true });
    pen.box(x, AXIS_HEIGHT - 4, 1, 4, MUTED);
  }
  for (const [x, width] of foldBands(frame)) SHAPES.fold(pen, x, AXIS_HEIGHT - 7, width, 7);
  if (!dated) pen.text("minute", 10, 31, { colour: MUTED });
  pen.box(0, AXIS_HEIGHT - 1, frame.right, 1, MUTED);
}
