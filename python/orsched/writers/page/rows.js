// Stacks a view's rows and paints those in sight.

const HEADING_HEIGHT = 24;
const STRIP = 14;
const NAME_STYLE = { size: 12 };

/** A line for each heading and row. A row has strips for its blocks and its former places. */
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
      const height = above + bar + (row.former.length ? STRIP : 0) + margin + 1;
      lines.push({ row, top, height, above, bar });
      top += height;
    }
  }
  return { lines, height: top };
}

function nameWidth(view, most) {
  const widest = rowsOf(view).reduce((width, row) => Math.max(width, textWidth(row.name, NAME_STYLE)), 0);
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
    if (width > 30 && above > STRIP) pen.text(fitted(label, width - 7, style), x + 4, y + 10, style);
  });
}

/** The id and as many more lines as fit. Ids tend to begin alike, so a long one keeps its end. */
function paintLabel(pen, [id, ...more], x, y, width, height, colour) {
  const style = { bold: true, colour };
  const small = { ...style, size: 9, centred: true };
  if (textWidth(id, style) > width - 6) {
    const upright = textWidth(id, small) > width - 3 && height > width;
    const text = fitted(id, (upright ? height : width) - 3, small, { keepEnd: true });
    return text && pen.text(text, x + width / 2, y + height / 2, { ...small, upright });
  }
  const below = more.filter(Boolean).slice(0, Math.max(0, Math.floor(height / 14) - 1));
  const top = y + height / 2 - 6.5 * below.length + 0.5;
  pen.text(id, x + 4, top, style);
  below.forEach((text, index) => {
    pen.text(fitted(text, width - 8, {}), x + 4, top + 13 * (index + 1), { colour });
  });
}

function paintBars(pen, frame, { row, above, bar: height }, rowTop, look) {
  const y = rowTop + above;
  const marked = [];
  let painted = -1;
  eachInFrame(row.bars, frame, (bar, x, width) => {
    const surgery = plan.surgeries[bar.surgery];
    const tone = look.tone(bar.surgery);
    const shade = shadesOf(surgery)[tone];
    if (!hasPatient(bar)) return width > 1 && SHAPES[bar.kind](pen, x, y, width, height, shade);
    if (bar.kind === "operation" && tone !== "dimmed" && marksOf(surgery).length) {
      marked.push([marksOf(surgery), x + width]);
    }
    // Many bars can share a pixel. One is enough, but a dimmed one must not hide a lit one.
    if (width === 0 && x < painted && (tone === "dimmed" || !look.lit)) return;
    painted = x + Math.max(width, 1);
    SHAPES[bar.kind](pen, x, y, painted - x, height, shade);
    if (width < 13) return;
    // Half a name could be anyone's.
    const aside = look.aside(surgery) ?? "";
    const labels = [surgery.id, surgery.procedure ?? surgery.specialty, textWidth(aside, {}) <= width - 8 && aside];
    paintLabel(pen, labels, x, y, width, height, bar.kind === "step" ? shade.onLight : shade.onSolid);
  });
  let free = frame.left;
  for (const [marks, end] of marked) {
    const x = clamp(end + 2 - MARK_SIZE * marks.length, frame.left, frame.right);
    if (x < free) continue;
    marks.forEach((mark, index) => paintMark(pen, mark, x + MARK_SIZE * index, y + height - MARK_SIZE + 2));
    free = x + MARK_SIZE * marks.length - 4;
  }
  eachInFrame(row.former, frame, (place, x, width) => {
    const surgery = plan.surgeries[place.surgery];
    const shade = shadesOf(surgery)[look.tone(place.surgery)];
    SHAPES[place.kind](pen, x, y + height + 2, width, STRIP - 2, shade);
    const style = { size: 9, colour: shade.onLight, centred: true };
    const id = fitted(surgery.id, width - (place.kind === "dropped" ? 2 * STRIP : 6), style, { keepEnd: true });
    if (id) pen.text(id, x + width / 2, y + height + STRIP / 2 + 1.5, style);
  });
}

/**
 * Paints `lines`, shifted down by `shift`. `look.tone(surgery)` names the shades to use,
 * `look.lit` says whether only some surgeries are lit, and `look.aside` gives a bar's last line.
 */
function paintRows(pen, frame, lines, shift, look) {
  if (!lines.length) return;
  for (const line of lines) if (line.row) paintCalendar(pen, frame, line, line.top + shift);
  paintGrid(pen, frame, lines[0].top + shift, lines.at(-1).top + lines.at(-1).height + shift);
  for (const line of lines) {
    const y = line.top + shift;
    pen.box(0, y + line.height - 1, frame.right, 1, RULE);
    if (line.row) {
      pen.text(fitted(line.row.name, frame.left - 14, NAME_STYLE), 10, y + line.height / 2, NAME_STYLE);
      paintBars(pen, frame, line, y, look);
    } else {
      pen.box(0, y, frame.right, line.height - 1, "#f1f4f7");
      pen.text(line.title, 10, y + line.height / 2, { bold: true, colour: MUTED });
    }
  }
}

/** A bar says who operates, unless the row already does. */
function asideFor(view) {
  return view.name === "Surgeons" ? (surgery) => operationOf(surgery)?.room : (surgery) => surgery.surgeon;
}
