// The selected patient's path: outlined in the rows, and whole in a lane of its own below them,
// since its rooms may lie screens apart.

const LANE_HEIGHT = 46;

function paintPath(pen, frame, lines, shift, selected) {
  const stops = [];
  const { steps } = plan.surgeries[selected];
  if (!steps.length) return;
  for (const line of lines) {
    for (const bar of within(line.row?.bars ?? [], steps[0].start, steps.at(-1).end)) {
      if (bar.surgery !== selected || !hasPatient(bar)) continue;
      stops.push({ ...bar, y: line.top + line.above + shift, height: line.bar });
    }
  }
  stops.sort((a, b) => a.start - b.start);
  stops.forEach((stop, index) => {
    const [x, right] = [stop.start, stop.end].map((minute) => Math.round(frame.x(minute)));
    if (stop.end > frame.start && stop.start < frame.end) {
      outline(pen, x - 1, stop.y - 1, right - x + 2, stop.height + 2, INK, { width: 2 });
    }
    const next = stops[index + 1];
    if (next && next.start >= stop.end && stop.end > frame.start && next.start < frame.end) {
      const link = [right, stop.y + stop.height / 2, frame.x(next.start), next.y + next.height / 2];
      pen.lines([link], INK, { width: 1.5 });
    }
  });
}

function paintLane(pen, frame, top, selected) {
  pen.box(0, top, frame.right, LANE_HEIGHT, "#f8fafb");
  pen.box(0, top, frame.right, 1, MUTED);
  const [middle, surgery] = [top + LANE_HEIGHT / 2, plan.surgeries[selected]];
  pen.text("Patient’s path", 10, middle, { bold: true, colour: MUTED });
  if (!surgery?.steps.length) {
    const hint = surgery
      ? "This surgery is not in the plan."
      : "Select a surgery to follow it from room to room.";
    return pen.text(hint, frame.left + 8, middle, { colour: MUTED });
  }
  const shade = shadesOf(surgery).plain;
  const [first, last] = [frame.x(surgery.stay.start), frame.x(surgery.stay.end)];
  pen.box(first, middle, last - first, 1, INK);
  for (const { start, end, kind, place, room } of surgery.steps) {
    if (end <= frame.start || start >= frame.end) continue;
    const x = Math.round(frame.x(start));
    const width = Math.max(1, Math.round(frame.x(end)) - x);
    SHAPES[kind](pen, x, top + 7, width, 32, shade);
    if (width > 12) {
      paintLabel(
        pen,
        [room, place],
        x,
        top + 7,
        width,
        32,
        kind === "step" ? shade.onLight : shade.onSolid,
      );
    }
  }
}
