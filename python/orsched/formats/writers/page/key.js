// The key: the shapes and marks that this plan uses, and its specialties.

function swatch(paint) {
  const pen = new SvgPen(24, 14);
  paint(pen);
  return pen.svg;
}

/** An entry for each shape and mark that `rows` have from `start` to `end`, drawn in `tone`. */
function keyEntries(rows, tone, timeline, start = plan.days[0], end = plan.days.at(-1)) {
  const [kinds, marks] = [new Set(), new Set()];
  for (const { bars, former, calendar } of rows) {
    for (const place of within(former, start, end)) kinds.add(place.kind);
    for (const bar of within(bars, start, end)) {
      kinds.add(bar.kind);
      if (bar.kind === "operation") {
        marksOf(plan.surgeries[bar.surgery]).forEach((mark) => marks.add(mark));
      }
    }
    if (within(calendar.closed, start, end).length) kinds.add("closed");
    if (within(calendar.blocks, start, end).length) kinds.add("block");
  }
  if (timeline.folds.length) kinds.add("fold");
  return [
    ...Object.keys(KIND_NAMES).filter((kind) => kinds.has(kind)).map((
      kind,
    ) => [swatch((pen) => SHAPES[kind](pen, 0, 0, 24, 14, NEUTRAL[tone])), KIND_NAMES[kind]]),
    ...Object.values(MARKS).filter((mark) => marks.has(mark)).map((
      mark,
    ) => [swatch((pen) => paintMark(pen, mark, 10, 0)), mark.name]),
    ...finishKey(rows.flatMap((row) => within(row.lists, start, end))),
  ].map((entry) => element("li", {}, entry));
}

function showSpecialties() {
  for (const [name, { plain: shade }] of SHADES) {
    const label = [swatch((pen) => SHAPES.operation(pen, 0, 0, 24, 14, shade)), name];
    const toggle = () => searchFor(byId("search").value === name ? "" : name);
    byId("specialties").append(
      element("li", {}, button(label, toggle, { title: "Light up this specialty" })),
    );
  }
}
