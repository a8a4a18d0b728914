// The plan on paper: an overview, then a chart and a list for each day, in the view on screen.
// The sheets exist only while printing.

const SHEET_WIDTH = 1040;
const SHEET_HEIGHT = 520;

/** Charts of `rows`, as many as it takes for each to fit on a page. */
function printedCharts(view, rows, barHeight, timeline, from, to) {
  const frame = new Frame(timeline, from, to, nameWidth(view, 200), SHEET_WIDTH);
  const look = { tone: () => "printed", aside: asideFor(view) };
  const { lines } = stack([{ rows }], () => barHeight);
  const charts = [];
  while (lines.length) {
    const { top } = lines[0];
    const some = lines.splice(
      0,
      firstIndex(lines, (line) => line.top + line.height - top > SHEET_HEIGHT),
    );
    const pen = new SvgPen(SHEET_WIDTH, AXIS_HEIGHT + some.at(-1).top + some.at(-1).height - top);
    paintAxis(pen, frame);
    paintRows(pen, frame, some, AXIS_HEIGHT - top, look);
    charts.push(pen.svg);
  }
  return charts;
}

function dayList(view, booked) {
  const today = dayNames(booked[0].bar.start)[1];
  const columns = [
    [view.noun, ({ row }) => row.name],
    // The heading repeats on each page, and tells whose day a second page is.
    [today, ({ bar }) => `${formatTime(bar.start)}–${formatTime(bar.end)}`],
    ["Surgery", ({ surgery }) => surgery.id],
    ["Procedure", ({ surgery }) => surgery.procedure],
    ["Specialty", ({ surgery }) => surgery.specialty],
    ["Surgeon", ({ surgery }) => view.name !== "Surgeons" && surgery.surgeon],
    ["Equipment", ({ surgery }) => view.name !== "Equipment" && surgery.equipment],
    [
      "Path",
      ({ surgery: { steps } }) =>
        (steps.length > 1 || view.name !== "Rooms") && steps.map((step) => step.room).join(" → "),
    ],
    [
      "Stay",
      ({ surgery }) => hasStay(surgery) && formatSpan(surgery.stay).replace(`${today} `, ""),
    ],
    ["Ward", ({ surgery }) => surgery.ward],
    ["Session", ({ surgery }) => surgery.session],
    [
      "Note",
      ({ surgery }) => joined([...flagsOf(surgery), surgery.order && `Order: ${surgery.order}`]),
    ],
  ].filter(([, cell]) => booked.some(cell));
  const body = booked.flatMap((entry, index) => {
    const above = entry.row === booked[index - 1]?.row ? booked[index - 1] : null;
    const { staff } = entry.surgery;
    // A team mostly stays for the whole list, so it gets a line only where it changes.
    const team = staff !== above?.surgery.staff && element(
      "tr",
      { class: above ? "team" : "team first" },
      element("td", {}),
      element("td", { colspan: columns.length - 1 }, `Staff from here on: ${staff ?? "none"}`),
    );
    const cells = columns.map(([, cell]) => element("td", {}, cell(entry)));
    const [list, next] = [listAt(entry.row, entry.bar), booked[index + 1]];
    const finish = list && !(next && listAt(next.row, next.bar) === list) && element(
      "tr",
      { class: "team" },
      element("td", {}),
      element("td", { colspan: columns.length - 1 }, `This list: ${finishLines(list).join(". ")}`),
    );
    const rest = entry.surgery.afterwards && element(
      "tr",
      { class: "team" },
      element("td", {}),
      element("td", { colspan: columns.length - 1 }, entry.surgery.afterwards),
    );
    return [team, element("tr", above ? {} : { class: "first" }, cells), rest, finish]
      .filter(Boolean);
  });
  const head = element("tr", {}, columns.map(([title]) => element("th", {}, title)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, body));
}

function breaksAmong(booked) {
  const breaks = new Set(booked.map(({ surgery }) => surgery.breaks).filter(Boolean));
  return breaks.size ? `On this day: ${[...breaks].join("; ")}.` : "This day's cases break none.";
}

function daySheet(view, rows, day) {
  const [midnight, next] = [plan.days[day], plan.days[day + 1]];
  const booked = rows.flatMap((row) =>
    within(row.bars, midnight, next)
      .filter((bar) => hasPatient(bar) && bar.start >= midnight)
      .map((bar) => ({ row, bar, surgery: plan.surgeries[bar.surgery] }))
  );
  if (!booked.length) return null;
  const today = (row) =>
    [row.bars, row.former, row.lists].flatMap((spans) => within(spans, midnight, next));
  const spans = rows.flatMap(today);
  const first =
    Math.max(midnight, spans.reduce((least, span) => Math.min(least, span.start), next)) - 30;
  const last = spans.reduce((most, span) => Math.max(most, span.end + 30), first + 480);
  const [from, to] = [first, last].map((minute) => clamp(PLAIN.position(minute), 0, PLAIN.length));
  const busy = rows.filter((row) => today(row).length);
  return element(
    "section",
    { class: "sheet" },
    element("h2", {}, dayNames(midnight)[0], element("small", {}, document.title)),
    plan.notice && element("p", {}, element("b", {}, `${plan.notice}. `), breaksAmong(booked)),
    printedCharts(view, busy, busy.length > 3 ? 30 : 44, PLAIN, from, to),
    element("ul", { class: "key" }, keyEntries(busy, "printed", PLAIN, first, last)),
    dayList(view, booked),
  );
}

function listenToPrinting(chart) {
  let onlyDay = null;
  addEventListener("beforeprint", () => {
    const { view, timeline } = chart;
    const rows = view.groups.filter((group) => group.main).flatMap((group) => group.rows);
    const key = element("ul", { class: "key" }, keyEntries(rows, "printed", timeline));
    const sheets = (onlyDay === null ? PLAIN.days : [onlyDay]).map((day) =>
      daySheet(view, rows, day)
    );
    const nothing = element(
      "p",
      {},
      `Nothing is planned for ${dayNames(plan.days[onlyDay ?? 0])[0]}.`,
    );
    document.body.classList.toggle("one-day", onlyDay !== null);
    byId("overview").replaceChildren(
      ...printedCharts(view, rows, rows.length > 8 ? 18 : 30, timeline, 0, timeline.length),
      key,
    );
    byId("sheets").replaceChildren(
      ...(onlyDay !== null && !sheets[0] ? [nothing] : sheets.filter(Boolean)),
    );
  });
  addEventListener("afterprint", () => {
    onlyDay = null;
    byId("overview").replaceChildren();
    byId("sheets").replaceChildren();
  });
  byId("print").addEventListener("click", () => print());
  byId("print-day").addEventListener("click", () => {
    onlyDay = chart.day;
    print();
  });
}
