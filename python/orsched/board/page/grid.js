// The views of the lists: theatres by day, one day, surgeons by day, and the plan's own chart.

const VIEWS = ["Week", "Day", "Today", "Surgeons", "Bays", "Timeline"];

/** The weeks, or the days, among which the view pages. */
function periods() {
  const { days } = state.plan;
  const open = new Set(state.plan.sessions.map(({ day }) => day));
  if (state.view === "Day") return days.filter(({ day }) => open.has(day)).map((day) => [day]);
  return [...Map.groupBy(days, (day) => day.week).values()];
}

function periodInSight() {
  const all = periods();
  return all.find((days) => days.at(-1).date >= state.date) ?? all.at(-1) ?? [];
}

function showDate(date) {
  state.date = date;
  drawGrid();
}

function turnPage(by) {
  const all = periods();
  const next = all[all.findIndex(([day]) => day === periodInSight()[0]) + by];
  if (next) showDate(next[0].date);
}

const dayOf = (session) => state.plan.days.find(({ day }) => day === session.day);
const sessionsWhere = (test) =>
  state.plan.sessions.flatMap((session, index) => (test(session) ? [index] : []));

/** Brings a list into sight, in a view that has lists. */
function revealSession(index) {
  if (!["Week", "Day"].includes(state.view)) state.view = "Week";
  if (!listElement(index) || byId("grid").hidden) showDate(dayOf(state.plan.sessions[index]).date);
  listElement(index).scrollIntoView({ block: "nearest", inline: "nearest" });
}

const listElement = (index) => byId("grid").querySelector(`[data-session="${index}"]`);

function table(heads, rows) {
  const made = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, heads)),
    element("tbody", {}, rows),
  );
  made.style.setProperty("--columns", heads.length - 1);
  return made;
}

const row = (name, cells) =>
  element(
    "tr",
    {},
    element("th", { scope: "row" }, name),
    cells.map((cell) => element("td", {}, cell)),
  );
const corner = (name) => element("th", { scope: "col" }, name);

function dayHead(day) {
  const ids = sessionsWhere((s) => s.day === day.day).flatMap((n) => state.plan.sessions[n].cases);
  const pin = ids.length > 0 && pinButton(ids, day.name, "day");
  return element("th", { scope: "col" }, element("span", { class: "day" }, day.name, pin));
}

/** How many are in use through the day, with the most at any time. */
function bedsCell({ name, count, hours }, { day }) {
  const [used, height] = [hours[day], 26];
  const steps = used.map((n, hour) => `V${height * (1 - Math.min(n / count, 1))}H${hour + 1}`);
  const peak = Math.max(...used);
  const picture = svgElement(
    "svg",
    { viewBox: `0 0 24 ${height}`, preserveAspectRatio: "none", "aria-hidden": true },
    svgElement("path", { d: `M0 ${height}${steps.join("")}V${height}Z` }),
  );
  const title = `${name} in use, from midnight to midnight`;
  const kind = peak >= count ? "beds full" : "beds";
  return element(
    "div",
    { class: kind, title },
    picture,
    element("small", {}, `${peak} of ${count}`),
  );
}

function weekTable(days) {
  const lists = Map.groupBy(state.plan.sessions.keys(), (index) => {
    const { room, day } = state.plan.sessions[index];
    return `${day} ${room}`;
  });
  const theatres = state.plan.theatres.map((room) =>
    row(room, days.map(({ day }) => lists.get(`${day} ${room}`)?.map((n) => listBox(n)) ?? []))
  );
  const beds = state.plan.beds.map((kind) => row(kind.name, days.map((d) => bedsCell(kind, d))));
  return table([corner("Theatre"), ...days.map(dayHead)], [...theatres, ...beds]);
}

function dayTable([day]) {
  const today = Map.groupBy(
    sessionsWhere((s) => s.day === day.day),
    (n) => state.plan.sessions[n].room,
  );
  const rooms = state.plan.theatres.filter((room) => today.has(room));
  const cells = rooms.map((room) => today.get(room).map((index) => listBox(index, { long: true })));
  const beds = state.plan.beds.map((kind) => row(kind.name, [bedsCell(kind, day)]));
  for (const each of beds) each.lastElementChild.colSpan = rooms.length;
  const made = table([dayHead(day), ...rooms.map(corner)], [row("Lists", cells), ...beds]);
  made.className = "one-day";
  return made;
}

function surgeonTable(days) {
  const operations = state.plan.sessions
    .flatMap(({ cases, room, day }) =>
      cases.map((id) => ({ id, room, day, ...state.plan.placed[id] }))
    )
    .filter(({ day }) => days.some((shown) => shown.day === day))
    .sort((a, b) => a.from.localeCompare(b.from, "en", { numeric: true }));
  const bySurgeon = Map.groupBy(operations, ({ surgeon }) => surgeon);
  const cell = (own) => {
    const rooms = [...new Set(own.map(({ room }) => room))];
    const cards = own.map(({ id, room }) =>
      element("li", {}, card(id, rooms.length > 1 && room), breakAfter(id))
    );
    const head = element("p", { class: "list-head" }, element("b", {}, rooms.join(", ")));
    return own.length ? element("div", { class: "list" }, head, element("ol", {}, cards)) : [];
  };
  const rows = [...state.plan.people, null].filter((name) => bySurgeon.has(name)).map((name) =>
    row(
      name ?? "No surgeon",
      days.map(({ day }) => cell(bySurgeon.get(name).filter((o) => o.day === day))),
    )
  );
  return table([corner("Surgeon"), ...days.map(dayHead)], rows);
}

/** The page that `plan.html` is, so that the board has no second chart. */
function loadTimeline() {
  const [frame, { id, revision, proposal, search }] = [byId("timeline"), state.plan];
  const preview = isPreview() ? `&preview=${proposal?.token ?? search.costs.length}` : "";
  const address = `plans/${id}.html?shown=${revision}${preview}`;
  if (frame.dataset.address !== address) {
    frame.dataset.address = address;
    frame.loaded = new Promise((done) => frame.addEventListener("load", done, { once: true }));
    // Setting `src` would add to the history of the browser's Back button.
    frame.contentWindow.location.replace(address);
  }
  return frame.loaded;
}

function drawToolbar(days) {
  for (const tab of [...byId("views").children, ...byId("office-views").children]) {
    tab.setAttribute("aria-pressed", tab.textContent === state.view);
    if (tab.textContent === "Bays") tab.hidden = !state.plan.hasBays;
    if (["Timeline", "Today"].includes(tab.textContent)) tab.hidden = !state.plan.timesOfDay;
  }
  const all = periods();
  const name = (own) => {
    const range = own.length > 1 ? `${own[0].name} – ${own.at(-1).name}` : own[0].name;
    const fits = [...state.moving?.fits?.keys() ?? []]
      .filter((index) => own.some(({ day }) => day === state.plan.sessions[index].day));
    return fits.length ? `${range} (fits ${counted(fits.length, "list")})` : range;
  };
  fill(byId("period"), all.map((own) => element("option", { value: own[0].date }, name(own))));
  byId("period").value = days[0]?.date;
  byId("earlier").disabled = days[0] === all[0]?.[0];
  byId("later").disabled = days[0] === all.at(-1)?.[0];
  byId("paging").hidden = ["Timeline", "Today"].includes(state.view) || state.view in OFFICE_VIEWS;
}

function drawGrid() {
  if (state.view === "Bays" && !state.plan.hasBays) state.view = "Week";
  if ((state.view in OFFICE_VIEWS || state.view === "Today") && isPreview()) state.view = "Week";
  const [grid, days, isChart] = [byId("grid"), periodInSight(), state.view === "Timeline"];
  drawToolbar(days);
  byId("office").hidden = !(state.view in OFFICE_VIEWS);
  byId("today").hidden = state.view !== "Today";
  grid.hidden = isChart || !byId("office").hidden || !byId("today").hidden;
  byId("plan").classList.toggle("chart-only", (isChart && !state.plan.proposal) || state.view === "Today");
  byId("timeline").hidden = !isChart;
  if (isChart) return loadTimeline();
  if (state.view === "Today") return drawToday();
  if (grid.hidden) return drawOffice();
  const draw = { Week: weekTable, Day: dayTable, Surgeons: surgeonTable }[state.view];
  keepingFocus(
    grid,
    () =>
      refill(grid, [
        !days.length
          ? element("p", { class: "empty" }, "No theatre is open.")
          : state.view === "Bays"
          ? bayTables(state.plan.wards, days)
          : withWards(draw(days), state.plan.wards, days),
      ].flat()),
  );
  if (state.moving) lightUp();
}

function listenToGrid() {
  const show = (view) => {
    state.view = view;
    if (view !== "Week" && view !== "Day") endMove();
    drawGrid();
  };
  fill(byId("views"), VIEWS.map((view) => button(view, () => show(view))));
  fill(
    byId("office-views"),
    Object.keys(OFFICE_VIEWS).map((view) => 
      button(view, () => show(view), { class: "edits", "data-needs": view === "Outcomes" ? "" : "booking" })
    ),
  );
  byId("earlier").addEventListener("click", () => turnPage(-1));
  byId("later").addEventListener("click", () => turnPage(1));
  byId("period").addEventListener("change", (event) => showDate(event.target.value));
}
