// The toolbar, and the start of it all.

function showRange(chart) {
  const { start, end } = chart.frame;
  const [first, last] = [dayAt(start), dayAt(end - 1)];
  const name = (day) => dayNames(plan.days[day])[0];
  const range = byId("days").options[0];
  const single = first === last && chart.timeline.days.includes(first);
  range.text = first === last ? name(first) : `${dayNames(start)[1]} – ${name(last)}`;
  range.hidden = single;
  byId("days").value = single ? first : "";
  byId("print-day").disabled = first !== last;
}

function listDays(chart) {
  const options = chart.timeline.days.map((day) =>
    element("option", { value: day }, dayNames(plan.days[day])[0])
  );
  byId("days").replaceChildren(element("option", { value: "", disabled: "" }), ...options);
  showRange(chart);
}

function showView(chart) {
  for (const [index, tab] of [...byId("views").children].entries()) {
    tab.setAttribute("aria-pressed", plan.views[index] === chart.view);
  }
  byId("key").replaceChildren(...keyEntries(rowsOf(chart.view), "plain", FOLDED));
}

function listenToToolbar(chart) {
  const clicks = {
    whole: () => chart.showWhole(),
    earlier: () => chart.stepDay(-1),
    later: () => chart.stepDay(1),
    "zoom-in": () => chart.zoom(2),
    "zoom-out": () => chart.zoom(0.5),
  };
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
  byId("views").append(...plan.views.map((view) => button(view.name, () => chart.setView(view))));
  byId("days").addEventListener("change", (event) => chart.showDay(Number(event.target.value)));
  byId("fold").parentElement.hidden = !plan.folds.length;
  byId("fold").addEventListener("change", (event) => {
    chart.setTimeline(event.target.checked ? FOLDED : PLAIN);
    listDays(chart);
  });
}

/** A surgery's id in the tables leads to its place in the chart. */
function listenToTables(chart) {
  byId("report").addEventListener("click", ({ target }) => {
    if (!target.dataset.surgery) return;
    chart.reveal(Number(target.dataset.surgery));
    byId("board").scrollIntoView();
    chart.scroller.focus();
  });
}

const chart = new Chart(byId("chart"));
chart.addEventListener("range", () => showRange(chart));
chart.addEventListener("view", () => showView(chart));
chart.addEventListener("select", () => showDetails(chart));
listenToToolbar(chart);
listenToPointer(chart);
listenToKeys(chart);
listenToSearch(chart);
listenToTables(chart);
listenToPrinting(chart);
listDays(chart);
showView(chart);
showSpecialties();
