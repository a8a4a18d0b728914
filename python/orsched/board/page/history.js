// Undoing, going back, and handing the plan out.

const FORMATS = {
  xlsx: ["Workbook", "Lists for each theatre and surgeon, and the waiting list"],
  "lists.html": ["Theatre lists", "One page for each theatre and day, to print"],
  "letters.xlsx": ["Mail merge", "One row for each patient with a date, for letters"],
  html: ["Web page", "The timeline, which opens anywhere without the board"],
  csv: ["Table", "One row for each step of each case"],
  ics: ["Calendar", "One event for each operation"],
  json: ["JSON", "The whole problem with its plan, for programs"],
  "fhir.json": ["FHIR", "The appointments, for the hospital's other systems"],
};

async function openHistory() {
  const { revision } = state.plan;
  const entries = await askOfPlan("history");
  const items = entries.map(({ id, time, author, label, details, current, undone }) => {
    const back = () => (byId("dialog").close(), change("restore", { version: id, revision }));
    return element(
      "li",
      {},
      element(
        "span",
        {},
        label,
        element("small", {}, joined([localTime(time), author, undone && "undone"])),
        details && element("details", {}, element("summary", {}, "Whom it affected"), bullets(details)),
      ),
      current
        ? element("b", {}, "Now")
        : may("planning") && button("Go back to this", back, { "aria-label": `Go back to: ${label}` }),
    );
  });
  const isLinked = state.plan.notices?.messages?.linked === state.plan.id;
  const warning = isLinked &&
    "This plan is linked. Going back cancels or moves, in the hospital's system, what was booked since.";
  openDialog("History", element("p", { class: "failure" }, warning), element("ol", { class: "entries" }, items));
}

function openDownloads() {
  const items = Object.entries(FORMATS).map(([extension, [name, about]]) =>
    element(
      "li",
      {},
      element(
        "span",
        {},
        element(
          "a",
          { href: `plans/${state.plan.id}.${extension}`, download: "" },
          `${name} (.${extension})`,
        ),
        element("small", {}, about),
      ),
    )
  );
  const broken = state.plan.breakCount > 0 && "This plan breaks a rule, and each file says so.";
  openDialog(
    "Download",
    element("p", { class: "failure" }, broken),
    state.plan.hasNames && element(
      "p",
      {},
      "All but the table and the calendar hold the columns that you chose to show. Your browser " +
        "decides who can read a download, so keep it in a folder of your own.",
    ),
    element("ul", { class: "entries" }, items),
  );
}

async function printPlan() {
  const { view } = state;
  state.view = "Timeline";
  await drawGrid();
  byId("timeline").contentWindow.addEventListener("afterprint", () => {
    state.view = view;
    drawGrid();
  }, { once: true });
  byId("timeline").contentWindow.print();
}

function listenToHistory() {
  byId("undo").addEventListener(
    "click",
    () => change("undo", {}, (plan) => `Undone: ${plan.redo}`),
  );
  byId("redo").addEventListener(
    "click",
    () => change("redo", {}, (plan) => `Redone: ${plan.undo}`),
  );
  byId("open-history").addEventListener("click", () => working(openHistory));
  byId("open-downloads").addEventListener("click", openDownloads);
  byId("print-lists").addEventListener("click", openPrinting);
  byId("print").addEventListener("click", printPlan);
}
