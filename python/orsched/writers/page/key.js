// The key: the shapes and marks that this plan uses, and its specialties.

function swatch(paint) {
  const pen = new SvgPen(24, 14);
  paint(pen);
  return pen.svg;
}

/** An entry for each shape and mark in `rows`, drawn as the chart draws them in `tone`. */
function keyEntries(rows, tone) {
  const [kinds, marks] = [new Set(), new Set()];
  for (const row of rows) {
    for (const bar of [...row.bars, ...row.former]) kinds.add(bar.kind);
    if (row.calendar.closed.length) kinds.add("closed");
    if (row.calendar.blocks.length) kinds.add("block");
  }
  if (plan.folds.length) kinds.add("fold");
  for (const surgery of plan.surgeries) for (const mark of marksOf(surgery)) marks.add(mark);
  return [
    ...Object.keys(KIND_NAMES).filter((kind) => kinds.has(kind)).map((kind) => (
      [swatch((pen) => SHAPES[kind](pen, 0, 0, 24, 14, NEUTRAL[tone])), KIND_NAMES[kind]]
    )),
    ...Object.values(MARKS).filter((mark) => marks.has(mark)).map((mark) => (
      [swatch((pen) => paintMark(pen, mark, 10, 0)), mark.name]
    )),
  ].map((entry) => element("li", {}, entry));
}

function showSpecialties() {
  for (const [name, { plain: shade }] of SHADES) {
    const label = [swatch((pen) => SHAPES.operation(pen, 0, 0, 24, 14, shade)), name];
    const toggle = () => searchFor(byId("search").value === name ? "" : name);
    byId("specialties").append(element("li", {}, button(label, toggle, { title: "Light up this specialty" })));
  }
}
