// Stacks a view's rows and paints those in sight.

const HEADING_HEIGHT = 24;
const STRIP = 14;
const NAME_STYLE = { size: 12 };

/** A line for each heading and row. A row has strips for its blocks, former places and finishes. */
function stack(groups, barHeight) {
  const lines = [];
  let top = 0;
  for (const group of groups) {
    if (group.title) lines.push({ title: group.title, top, height: HEADING_HEIGHT });
    top += group.title ? HEADING_HEIGHT : 0;
    const bar = barHeight(group);
    for (const row of group.rows) {
      const margin = bar > 20 ? 4 : 2;
      const above = margin + (row.calendar.blocks.length && bar > 20 ? STRIP : 0);
      const below = STRIP * [row.former, row.lists].filter((spans) => spans.length).length;
      const height = above + bar + below + margin + 1;
      lines.push({ row, top, height, above, bar });
      top += height;
    }
  }
  return { lines, height: top };
}

function nameWidth(view, most) {
  const widest = rowsOf(view).reduce(
    (width, row) => Math.max(width, textWidth(row.name, NAME_STYLE)),
    0,
  );
  return Math.round(clamp(widest + 24, 112, most));
}

/** Calls `paint(span, x, width)` on whole pixels for the spans in the frame. */
function eachInFrame(spans, frame, paint) {
  for (const span of within(spans, frame.start, frame.end)) {
    const x = Math.round(frame.x(span.start));
    paint(span, x, Math.round(frame.x(span.end)) - x);
  }
}

function paintCalendar(pen, frame, { row, height, above }, y) {
  eachInFrame(row.calendar.closed, frame, (_, x, width) => {
    if (width) SHAPES.closed(pen, x, y, width, height - 1);
  });
  eachInFrame(row.calendar.blocks, frame, ({ label }, x, width) => {
    if (width) SHAPES.block(pen, x, y + 1, width, height - 3);
    const style = { size: 10, colour: "#5f4e14" };
    if (width > 30 && above > STRIP) {
      pen.text(fitted(label, width - 7, style), x + 4, y + 10, style);
    }
  });
}

/**
 * Paints `lines`, shifted down by `shift`. `look.tone(surgery)` names the shades to use, and
 * `look.aside(surgery)` gives a bar's last line.
 */
function paintRows(pen, frame, lines, shift, look) {
  if (!lines.length) return;
  for (const line of lines) if (line.row) paintCalendar(pen, frame, line, line.top + shift);
  paintGrid(pen, frame, lines[0].top + shift, lines.at(-1).top + lines.at(-1).height + shift);
  for (const line of lines) {
    const y = line.top + shift;
    pen.box(0, y + line.height - 1, frame.right, 1, RULE);
    if (line.row) {
      pen.text(
        fitted(line.row.name, frame.left - 14, NAME_STYLE),
        10,
        y + line.height / 2,
        NAME_STYLE,
      );
      for (const paint of [paintBars, paintMarks, paintFormer, paintFinishes]) {
        paint(pen, frame, line, y + line.above, look);
      }
    } else {
      pen.box(0, y, frame.right, line.height - 1, "#f1f4f7");
      pen.text(line.title, 10, y + line.height / 2, { bold: true, colour: MUTED });
    }
  }
}

/** A bar says who operates, unless the row already does. */
function asideFor(view) {
  return view.name === "Surgeons"
    ? (surgery) => operationOf(surgery)?.room
    : (surgery) => surgery.surgeon;
}
