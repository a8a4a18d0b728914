// The plan's data, and the look-ups that the other scripts share. Surgeries go by their index.

const plan = JSON.parse(document.getElementById("plan").textContent);

/** The first index at which `test` holds, in a list where it holds from some index on. */
function firstIndex(list, test) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** Sorted spans with `reach`, the latest end so far: a plan that breaks rules has overlaps. */
function indexed(spans) {
  let reach = -Infinity;
  return spans.map(([start, end, kind, surgery]) => {
    reach = Math.max(reach, end);
    return { start, end, kind, surgery, reach };
  });
}

/** The spans that overlap `[from, to)`, at a cost that does not grow with the rest of the plan. */
function within(spans, from, to) {
  const first = firstIndex(spans, (span) => span.reach > from);
  const last = firstIndex(spans, (span) => span.start >= to);
  return spans.slice(first, last).filter((span) => span.end > from);
}

const hasPatient = (bar) => bar.kind === "operation" || bar.kind === "step";
const operationOf = (surgery) => surgery.steps.find((step) => step.kind === "operation");
/** Whether the patient is in for longer than one step. */
const hasStay = ({ steps, stay }) => stay.start < steps.at(-1)?.start || stay.end > steps[0]?.end;
/** The list that an operation in `row` is on, if durations are uncertain. */
const listAt = (row, { start }) =>
  within(row.lists, start, start + 1).findLast((list) => start < list.closes);
const rowsOf = (view) => view.groups.flatMap((group) => group.rows);

plan.folds = indexed(plan.folds);
for (const calendar of plan.calendars) {
  calendar.closed = indexed(calendar.closed);
  calendar.blocks = calendar.blocks.map(([start, end, label, tip]) => ({
    start,
    end,
    label,
    tip,
    reach: end,
  }));
}
for (const row of plan.views.flatMap(rowsOf)) {
  row.bars = indexed(row.bars);
  row.former = indexed(row.former);
  let reach = -Infinity;
  row.lists = (row.lists ?? []).map((list) => {
    const end = Math.max(list.closes, list.finish[2]);
    return { ...list, end, reach: reach = Math.max(reach, end) };
  });
  row.calendar = plan.calendars[row.calendar];
}
plan.surgeries.forEach((surgery, index) => {
  surgery.steps = surgery.steps.map(([start, end, kind, place, room]) => (
    { start, end, kind, place, room, surgery: index }
  ));
  const [start, end] = surgery.stay ?? [surgery.steps[0]?.start, surgery.steps.at(-1)?.end];
  surgery.stay = { start, end };
});
