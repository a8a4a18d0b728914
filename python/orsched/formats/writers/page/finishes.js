// When each list is likely to finish, in a strip under its bars.

const finishColour = (list) => (list.mark ? MARKS.late.colour : INK);

/** A line over the usual range of the finish, with a tick where it is likely. */
function paintRange(pen, left, tick, right, y, colour) {
  const ends = [left, right].map((x) => [x, y - 2.5, x, y + 2.5]);
  pen.lines([[left, y, right, y], ...ends], colour);
  pen.box(tick - 1.5, y - 4.5, 3, 9, colour);
}

function paintFinishes(pen, frame, { row, bar: height }, y) {
  const middle = y + height + (row.former.length ? STRIP : 0) + STRIP / 2 + 1.5;
  for (const list of within(row.lists, frame.start, frame.end)) {
    const [start, left, tick, right] = [list.start, ...list.finish].map((minute) =>
      Math.round(frame.x(minute)) + 0.5
    );
    const style = { size: 10, colour: finishColour(list), bold: Boolean(list.mark) };
    const chance = list.mark ? `▲ ${list.chance}` : list.chance;
    const text = [
      `${chance} chance of overrun, likely finish ${formatTime(list.finish[1])}`,
      `${chance} chance of overrun`,
      chance,
    ].find((text) => textWidth(text, style) <= left - start - 8);
    if (text) pen.text(text, left - 4 - textWidth(text, style), middle, style);
    if (frame.start < list.finish[2] && list.finish[0] < frame.end) {
      paintRange(pen, left, tick, right, middle, style.colour);
    }
  }
}

function finishLines({ chance, finish, mark }) {
  const [early, likely, late] = finish.map(formatTime);
  return [
    `${chance} chance of overrun${mark ? ` (${mark})` : ""}`,
    `Likely to finish at ${likely}, and 8 times in 10 between ${early} and ${late}`,
  ];
}

function finishKey(lists) {
  const range = swatch((pen) => paintRange(pen, 1.5, 10.5, 22.5, 7.5, INK));
  const style = { size: 10, colour: MARKS.late.colour, centred: true };
  return [
    lists.length && [range, "Likely finish of a list, and its usual range"],
    lists.some((list) => list.mark) &&
    [swatch((pen) => pen.text("▲", 12, 7, style)), "List over the limit"],
  ].filter(Boolean);
}
