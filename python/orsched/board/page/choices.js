// @ts-check
// The choices for an emergency or an overrun, side by side, and the warning that nobody can miss.

const URGENCIES = [
  ["immediate", "Immediate: now"],
  ["urgent", "Urgent: within 6 hours"],
  ["expedited", "Expedited: within 48 hours"],
];

/** @param {[string, string][]} first */
const urgencyFields = (first = []) => ({
  "Must start": menu([...first, ...URGENCIES], "", { name: "within" }),
  "Or within so many hours": bookingInput("hours", "number", { min: 0, step: "any" }),
});

/** Blank is the computer's clock, which a time that was filled in would soon be behind. */
const nowField = () => ({
  "The time now, if not the computer's": bookingInput("now", "datetime-local", {
    value: liveDay.triedAt,
  }),
});

/** @param {Record<string, Node>} fields */
const labelledFields = (fields) =>
  Object.entries(fields).map(([label, control]) => labelled(label, control));

/**
 * For a case that is on the list already.
 * @param {string} id
 */
function openUrgency(id) {
  const { startBy } = state.cases.get(id);
  const fields = { ...urgencyFields(startBy ? [["", `By ${startBy}`]] : []), ...nowField() };
  const parts = [
    ...labelledFields(fields),
    element("button", { class: "primary" }, "Show the choices"),
  ];
  const form = formFor(parts, (typed) => findTheatre({ ...typed, case: id, listed: true }));
  openDialog(`A theatre for ${id}`, element("p", {}, patientText(id)), form);
}

/** @param {View} event */
async function findTheatre(event) {
  const found = await askOfPlan("emergency", { event });
  const [first] = found.choices;
  const theatre = menu(bookedPlan().theatres, event.theatre, { name: "theatre" });
  const now = formFor(
    [
      labelled("In place of the choices below", theatre),
      element("button", {}, "This theatre, now"),
    ],
    (typed) => findTheatre({ ...event, ...typed }),
  );
  now.className = "row";
  const back = () => working(() => findTheatre({ ...event, theatre: null }));
  if (event.theatre) now.append(button("Back to the best choices", back));
  const allLate = found.choices.every((/** @type {View} */ own) => own.warnings.length > 0);
  showChoices(
    `${first.case} must start ${found.limit}`,
    [
      element("p", {}, first.about),
      found.remarks.map((/** @type {string} */ text) => element("p", {}, text)),
      allLate && !event.theatre && element("p", { class: "too-late" }, "No choice is in time."),
      now,
    ],
    found,
  );
}

/** @type {(title: string, before: unknown[], found: View) => void} */
function showChoices(title, before, { choices, revision }) {
  const cards = choices.map((/** @type {View} */ own, /** @type {number} */ n) =>
    choiceCard(own, n === 0, revision),
  );
  openDialog(title, before, element("ol", { class: "choices" }, cards));
  /** @type {HTMLElement | null} */ (theDialog().querySelector(".choices h3"))?.focus();
}

/** @type {(choice: View, isFirst: boolean, revision: number) => HTMLElement} */
function choiceCard(choice, isFirst, revision) {
  const isRemedy = Boolean(choice.finish || choice.saves);
  /** @type {(title: string, cases: View[]) => unknown} */
  const affected = (title, cases) =>
    cases.length > 0 && [
      element("h4", {}, `${title}: ${cases.length}`),
      element(
        "ul",
        {},
        cases.map((own) =>
          element("li", {}, element("b", {}, own.case), ` ${own.what}`, smallText(own.about)),
        ),
      ),
    ];
  const accept = async () => {
    theDialog().close();
    await change("accept", { token: choice.token, revision });
    const list = /** @type {View} */ (state).sessionOf.get(choice.case);
    if (state.view !== "Today" && list !== undefined) revealSession(list);
  };
  const isHarmless = !choice.cancelled.length && !choice.delayed.length && !isRemedy;
  return element(
    "li",
    { "data-kind": choice.kind },
    element("h3", { tabindex: -1 }, choice.title),
    element("p", { class: "where" }, choice.where),
    button("Choose this", accept, {
      class: isFirst && !choice.warnings.length ? "primary" : "",
      "aria-label": `Choose ${choice.title.toLowerCase()}: ${choice.where}`,
    }),
    choice.warnings.map((/** @type {string} */ text) =>
      element("p", { class: "too-late" }, `${text}.`),
    ),
    factList({
      Case: choice.kind === "another theatre" && `${choice.case}, ${choice.about}`,
      Surgeon: !["overtime", "cancellation"].includes(choice.kind) && choice.surgeon,
      Wait: !isRemedy && choice.wait,
      Overtime: choice.overtime,
      "List ends": choice.finish,
      "Overtime saved": choice.saves,
    }),
    isHarmless && element("p", {}, "Nobody is delayed or cancelled."),
    affected("Cancelled", choice.cancelled),
    affected("Delayed", choice.delayed),
    choice.order.length > 0 && [element("h4", {}, "List order"), bullets(choice.order)],
    choice.breaks.length > 0 && [element("h4", {}, "You would accept"), bullets(choice.breaks)],
  );
}

/** @param {string} text */
const smallText = (text) => text && element("small", {}, text);

/** @param {{case: string, text: string}[]} warnings */
// biome-ignore lint/correctness/noUnusedVariables: figures.js calls it.
function drawEmergencies(warnings) {
  const banner = partOfPage("emergencies");
  const mayAct = may("planning") && !isPreview();
  const shown = JSON.stringify([warnings, mayAct]);
  // A screen reader would read it out again after every change.
  if (banner.dataset.shown === shown) return;
  banner.dataset.shown = shown;
  const lines = warnings.map(({ case: id, text }) =>
    element(
      "p",
      { class: "too-late" },
      element("span", {}, `${text}.`),
      mayAct && button("Find a theatre", () => openUrgency(id)),
    ),
  );
  fill(banner, lines);
}
