// Which page is shown, and the start of it all.

function showPage(page, title) {
  for (const id of ["home", "data", "plan", "forecast", "wall"]) byId(id).hidden = id !== page;
  document.body.classList.toggle("on-wall", page === "wall");
  byId("actions").hidden = page !== "plan";
  byId("to-home").hidden = page === "home";
  byId("title").textContent = title;
  if (page !== "plan") byId("latest").textContent = "";
  followAnew();
  document.title = page === "home" ? title : `${title} – planning board`;
}

function drawActions() {
  const { undo, redo, placed } = state.plan;
  for (const action of document.querySelectorAll(".edits")) action.disabled = isPreview();
  for (const [id, label] of Object.entries({ undo, redo })) {
    byId(id).disabled ||= !label;
    byId(id).title = label ? `${capitalised(id)}: ${label}` : "";
  }
  const hasPins = state.plan.hasBookings || Object.values(placed).some(({ pinned }) => pinned);
  const { planner, latest } = state.plan;
  byId("start-search").textContent = hasPins ? "Plan the rest" : "Plan";
  byId("start-search").disabled ||= Boolean(planner);
  byId("latest").textContent = byId("latest").title = planner
    ? `${planner} is planning. You can go on.`
    : latest ? `Latest change, by ${latest}` : "";
}

function takePlan(plan) {
  if (state.plan?.id !== plan.id) {
    Object.assign(state, { view: "Week", date: (plan.now || "").slice(0, 10), selected: null });
    Object.assign(queue, { filters: {}, shown: 0 });
    byId("search").value = "";
  }
  // A case may be called "constructor".
  for (const table of [plan.placed, plan.colours, plan.proposal?.kinds ?? {}]) {
    Object.setPrototypeOf(table, null);
  }
  state.plan = plan;
  state.cases = new Map(plan.cases.map((facts) => [facts.id, facts]));
  state.sessionOf = new Map(plan.sessions.flatMap(({ cases }, n) => cases.map((id) => [id, n])));
  const { id, session } = state.selected ?? {};
  if (!state.cases.has(id) && !plan.sessions[session]) state.selected = null;
  byId("title").textContent = plan.name;
}

function showPlan(plan) {
  endMove();
  takePlan(plan);
  if (plan.notices) drawNotices(plan);
  if (location.hash !== `#plan=${plan.id}`) history.pushState(null, "", `#plan=${plan.id}`);
  showPage("plan", plan.name);
  for (
    const draw of [
      drawActions,
      drawFigures,
      drawAlerts,
      drawGrid,
      drawFilters,
      drawQueue,
      drawProposal,
      drawDetails,
    ]
  ) {
    draw();
  }
  drawSearch(plan.search);
  completePlan(plan);
}

async function openPlan(id) {
  const address = location.hash;
  const plan = await askForPlan("show", { plan: id });
  if (location.hash === address) showPlan(plan);
}

function followAddress() {
  if (location.hash.startsWith("#wall=")) return showWall();
  const id = location.hash.match(/^#plan=(\d+)$/)?.[1];
  (id ? openPlan(Number(id)) : showHome({ orFiles: !location.hash })).catch(showFailure);
}

/** A tab that comes back into sight catches up with the others. */
async function catchUp() {
  const shown = state.plan;
  if (byId("plan").hidden || busy || shown.search || signedIn) return;
  const { revision, search } = await askOfPlan("search");
  if (state.plan === shown && !busy && (search || revision !== shown.revision)) {
    await openPlan(shown.id);
  }
}

for (
  const listen of [
    ...[listenToGrid, listenToKeys, listenToQueue, listenToCards, listenToMover, listenToDragging],
    ...[listenToSearch, listenToHistory, listenToData, listenToForecast, listenToToday],
  ]
) listen();
byId("open-change").addEventListener("click", () => openChange());
byId("to-home").addEventListener("click", () => working(showHome));
document.addEventListener(
  "visibilitychange",
  () => document.hidden || catchUp().catch(showFailure),
);
if (byId("old-browser").hidden) {
  addEventListener("hashchange", followAddress);
  learnAboutBoard().then(followAddress, showFailure);
}
