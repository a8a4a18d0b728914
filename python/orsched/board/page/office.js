// @ts-check
// The booking office's views: the day's work, the lists to fill, and the outcomes.

/**
 * @typedef {object} WorkTask
 * @property {string} case
 * @property {string | null} procedure
 * @property {string[]} shown
 * @property {string} text
 * @property {boolean} pressing
 * @property {boolean} hasDate
 * @typedef {{kind: string, title: string, tasks: WorkTask[]}} WorkGroup
 */

/** @type {Record<string, string[]>} */
const STEPS_OF_TASKS = {
  tell: ["told"],
  clash: ["move", "cancel"],
  missing: ["keep", "cancel"],
  outcome: ["done", "not attended", "cancel"],
  expired: ["confirm", "decline", "withdraw"],
  ring: ["offer", "confirm", "decline"],
  assess: ["fit", "unfit"],
  offered: ["confirm", "decline"],
};
const TASKS_AT_FIRST = 30;
/** The kinds of task whose rows are all shown. */
const shownInFull = new Set();

/** @type {(kind: string, task: WorkTask) => HTMLElement} */
function taskRow(kind, { case: id, procedure, shown, text, pressing, hasDate }) {
  const steps = [...STEPS_OF_TASKS[kind], ...(kind === "tell" && hasDate ? ["confirm"] : [])];
  const open = state.cases.has(id) ? button(id, () => select({ id }), { class: "link" }) : id;
  return element(
    "tr",
    { "data-task": id },
    element("th", { scope: "row" }, open),
    element("td", {}, element("b", {}, joined(shown)), element("span", {}, procedure)),
    element("td", { class: pressing ? "pressing" : "" }, text),
    element("td", { class: "steps" }, !isPreview() && steps.map((step) => stepButton(step, id))),
  );
}

/** @param {WorkGroup} group */
function workSection({ kind, title, tasks }) {
  const shown = shownInFull.has(kind) ? tasks : tasks.slice(0, TASKS_AT_FIRST);
  const ids = tasks.map((task) => task.case);
  const showAll = () => {
    shownInFull.add(kind);
    drawGrid();
  };
  const offerAll = () => takeStep("offer", ids);
  return element(
    "section",
    { "data-work": kind },
    element(
      "p",
      { class: "row" },
      element("b", {}, `${title}: ${tasks.length.toLocaleString("en")}`),
      kind === "ring" && ids.length > 1 && button("Offer them all, by letter", offerAll),
    ),
    element(
      "table",
      { "aria-label": title },
      shown.map((task) => taskRow(kind, task)),
    ),
    shown.length < tasks.length && button(`Show all ${tasks.length}`, showAll),
  );
}

/** @param {{today: string, groups: WorkGroup[]}} work */
function workPage({ today, groups }) {
  const nothing = element("p", { class: "empty" }, "There is nothing to do.");
  return [
    element("h2", {}, `The work of ${today}`),
    groups.length ? groups.map(workSection) : nothing,
  ];
}

/** @param {{gaps: ListGap[], reserve: string | null, suggested: string | null}} found */
function gapsPage({ gaps, reserve, suggested }) {
  const sections = gaps.map((gap) => {
    const session = bookedPlan().sessions[gap.session];
    const name = `${dayOf(session).name}, ${session.room}`;
    const show = () => {
      revealSession(gap.session);
      select({ session: gap.session });
    };
    const whose = surgeonsIn(session).join(", ") || session.owner;
    const about = joined([session.hours, whose, gapText(gap)]);
    const head = element("p", { class: "row" }, button(name, show, { class: "link" }), about);
    return element("section", { "data-gap": gap.session }, head, gapTakers(gap));
  });
  return [
    element("h2", {}, "Lists of the next six weeks that are under-filled or have no surgeon"),
    element(
      "p",
      {},
      reserve ? `The reserve is ${reserve}. ` : "No time is held back for urgent cases. ",
      suggested && `The rates at which patients join suggest ${suggested}.`,
    ),
    sections.length ? sections : element("p", { class: "empty" }, "Every list is well filled."),
  ];
}

/** @param {{facts: [string, string][], use: View[]}} found */
function outcomesPage({ facts, use }) {
  const heads = ["Week from", "Specialty", "Done", "Timed", "Planned", "Lost on the day", "Used"];
  const rows = use.map(({ week, specialty, done, timed, planned, lost, real }) => {
    const used = `${lasting(real)} (${percent(real / (planned || 1))})`;
    return row(week, [specialty, `${done}`, `${timed}`, lasting(planned), lasting(lost), used]);
  });
  const note = "These are operating minutes. A case that was not timed counts as it was booked.";
  return [
    element("h2", {}, "Outcomes"),
    factList(Object.fromEntries(facts)),
    rows.length > 0 && [
      element("h3", {}, "Planned against real use"),
      table(heads.map(corner), rows),
      element("small", {}, note),
    ],
  ];
}

let officeAsked = 0;
/** @type {Record<string, [string, (found: any) => unknown[]]>} */
const OFFICE_VIEWS = {
  Work: ["work", workPage],
  "To fill": ["gaps", gapsPage],
  Outcomes: ["outcomes", outcomesPage],
};

/**
 * The last answer stays in sight until the next is there, so that the page keeps its place.
 * One that `follows` others' work leaves the user alone, and says whether it is now up to date.
 */
// biome-ignore lint/correctness/noUnusedVariables: grid.js calls it.
async function drawOffice({ follows = false } = {}) {
  const [panel, plan, { view }] = [
    /** @type {HTMLElement} */ (byId("office")),
    bookedPlan(),
    state,
  ];
  const [action, draw] = OFFICE_VIEWS[view];
  if (panel.dataset.view !== view) fill(panel, element("p", { class: "empty" }, "Looking…"));
  if (!follows) Object.assign(panel, { inert: true }).dataset.view = view;
  const asked = ++officeAsked;
  const found = await askOfPlan(action, { follows }).catch(showFailure);
  if (!found || asked !== officeAsked || state.view !== view) return true;
  if (follows && isUsingOffice()) return false;
  fill(panel, draw(found));
  panel.inert = false;
  if (!follows && document.activeElement === document.body) panel.focus({ preventScroll: true });
  return !found.lagging && bookedPlan() === plan;
}

/** @param {{case: string, kind: string, text: string}[]} differences */
// biome-ignore lint/correctness/noUnusedVariables: changes.js calls it.
function differenceLists(differences) {
  const titles = { new: "New cases", gone: "Cases that have left the list" };
  const groups = Map.groupBy(differences, ({ kind }) => (kind in titles ? kind : "others"));
  /** @param {string} kind */
  const lines = (kind) =>
    bullets((groups.get(kind) ?? []).map((own) => `${own.case} ${own.text}.`));
  return [
    groups.has("others") && [element("h3", {}, "How the export differs"), lines("others")],
    Object.entries(titles).map(([kind, title]) => {
      const count = groups.get(kind)?.length;
      return (
        count && element("details", {}, element("summary", {}, `${title}: ${count}`), lines(kind))
      );
    }),
  ];
}
