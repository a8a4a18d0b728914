// What is in a row: its bars with their labels and marks, and the places that surgeries left.

/** The id and as many more lines as fit. Ids tend to begin alike, so a long one keeps its end. */
function paintLabel(pen, [id, ...more], x, y, width, height, colour) {
  const style = { bold: true, colour };
  const small = { colour, size: 9, centred: true };
  if (textWidth(id, style) > width - 6) {
    const needed = textWidth(id, small) + 3;
    const upright = width < needed && needed <= height;
    const text = upright ? id : fitted(id, width - 3, small, { keepEnd: true });
    return text && pen.text(text, x + width / 2, y + height / 2, { ...small, upright });
  }
  const below = more.filter(Boolean).slice(0, Math.max(0, Math.floor(height / 14) - 1)).map((
    text,
  ) => fitted(text, width - 8, {})).filter(Boolean);
  const top = y + height / 2 - 6.5 * below.length + 0.5;
  pen.text(id, x + 4, top, style);
  below.forEach((text, index) => {
    pen.text(text, x + 4, top + 13 * (index + 1), { colour });
  });
}

/** Whose a held bed is. The patient's own bars may be a day away. */
function paintHolder(pen, id, x, y, width, height, shade) {
  const style = { size: 9, colour: shade.onLight };
  const text = fitted(id, width / 2, style, { keepEnd: true });
  pen.box(x + 10, y + height / 2 - 5, textWidth(text, style) + 6, 10, PAPER);
  pen.text(text, x + 13, y + height / 2 + 0.5, style);
}

/** The bars worth painting. Of those that share a pixel one will do, and a lit one goes on top. */
function thinned(bars, frame, look) {
  const covered = { dimmed: -Infinity, plain: -Infinity, printed: -Infinity };
  const kept = [];
  for (const bar of within(bars, frame.start, frame.end)) {
    if ((bar.end - bar.start) * frame.scale > 1) {
      kept.push(bar);
      continue;
    }
    const tone = look.tone(bar.surgery);
    if (!hasPatient(bar) || bar.end <= Math.max(covered[tone], covered.plain)) continue;
    covered[tone] = frame.minute(Math.round(frame.x(bar.end)) + 0.5);
    kept.push(bar);
  }
  return kept;
}

function paintBars(pen, frame, { row, bar: height }, y, look) {
  eachInFrame(thinned(row.bars, frame, look), frame, (bar, x, width) => {
    const surgery = plan.surgeries[bar.surgery];
    const shade = shadesOf(surgery)[look.tone(bar.surgery)];
    if (width > 1 || hasPatient(bar)) {
      SHAPES[bar.kind](pen, x, y, Math.max(width, 1), height, shade);
    }
    if (bar.kind === "held" && width > 120) {
      paintHolder(pen, surgery.id, x, y, width, height, shade);
    }
    if (width < 13 || !hasPatient(bar)) return;
    // Half a name could be anyone's.
    const aside = look.aside(surgery) ?? "";
    const labels = [
      surgery.id,
      surgery.procedure ?? surgery.specialty,
      textWidth(aside, {}) <= width - 8 && aside,
    ];
    paintLabel(
      pen,
      labels,
      x,
      y,
      width,
      height,
      bar.kind === "step" ? shade.onLight : shade.onSolid,
    );
  });
}

function paintMarks(pen, frame, { row, bar: height }, y, look) {
  let free = frame.left;
  for (const bar of within(row.bars, frame.start, frame.end)) {
    const marks = bar.kind === "operation" && marksOf(plan.surgeries[bar.surgery]);
    if (!marks.length || look.tone(bar.surgery) === "dimmed") continue;
    const x = Math.max(Math.round(frame.x(bar.end)) + 2 - MARK_SIZE * marks.length, frame.left);
    if (x < free) continue;
    marks.forEach((mark, index) =>
      paintMark(pen, mark, x + MARK_SIZE * index, y + height - MARK_SIZE + 2)
    );
    free = x + MARK_SIZE * marks.length - 4;
  }
}

/** Where moved and cancelled operations were, in a strip under the bars. */
function paintFormer(pen, frame, { row, bar: height }, y, look) {
  eachInFrame(row.former, frame, (place, x, width) => {
    const surgery = plan.surgeries[place.surgery];
    const shade = shadesOf(surgery)[look.tone(place.surgery)];
    SHAPES[place.kind](pen, x, y + height + 2, width, STRIP - 2, shade);
    const style = { size: 9, colour: shade.onLight, centred: true };
    const id = fitted(surgery.id, width - (place.kind === "dropped" ? 2 * STRIP : 6), style, {
      keepEnd: true,
    });
    if (id) pen.text(id, x + width / 2, y + height + STRIP / 2 + 1.5, style);
  });
}
