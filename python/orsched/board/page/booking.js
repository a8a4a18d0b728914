// @ts-check
// The steps of one booking: their buttons, their forms, and who could fill the gap that one leaves.

/**
 * @typedef {{case: string, session: number, where: string}} OpenSlot
 * @typedef {object} ListGap
 * @property {number} session
 * @property {number} free
 * @property {number} held
 * @property {boolean} lacksSurgeon
 * @property {OpenSlot[]} patients
 * @property {string[]} surgeons
 * @typedef {object} BookingStep
 * @property {string} label
 * @property {string} [title] Of its form, if it has one. The case's id follows it.
 * @property {() => Node[]} [fields]
 * @property {boolean} [leavesGap]
 */

/** @returns {View} */
const bookedPlan = () => /** @type {any} */ (state.plan);
/** @type {(name: string, type: string, attributes?: object) => HTMLInputElement} */
const bookingInput = (name, type, attributes = {}) =>
  element("input", { name, type, autocomplete: "off", ...attributes });
/** @type {(name: string, text: string) => HTMLElement} */
const tickField = (name, text) =>
  element("label", { class: "tick" }, bookingInput(name, "checkbox"), text);

const CAUSES = [
  ["", "Choose"],
  ["patient", "The patient"],
  ["clinical", "Clinical reasons"],
  ["hospital", "The hospital"],
];
const reasonField = () => labelled("Reason", bookingInput("reason", "text"));
const removeField = () => tickField("remove", "Take the patient off the waiting list too");

/** @type {Record<string, BookingStep>} */
const BOOKING_STEPS = {
  offer: { label: "Offer" },
  confirm: { label: "Confirm" },
  decline: {
    label: "Declined",
    title: "The date was declined by",
    fields: () => [reasonField()],
    leavesGap: true,
  },
  withdraw: { label: "Withdraw" },
  told: { label: "Told" },
  keep: { label: "Keep" },
  move: { label: "Change date", leavesGap: true },
  cancel: {
    label: "Cancel date",
    title: "Cancel the date of",
    fields: () => [
      labelled("Cancelled by or for", menu(CAUSES, "", { name: "cause", required: "" })),
      reasonField(),
      removeField(),
    ],
    leavesGap: true,
  },
  done: {
    label: "Done",
    title: "Record the operation of",
    fields: () => [
      labelled("Real minutes, if known", bookingInput("minutes", "number", { min: 1 })),
    ],
  },
  "not attended": {
    label: "Did not attend",
    title: "Record the absence of",
    fields: () => [reasonField(), removeField()],
  },
  note: {
    label: "Add note",
    title: "Add a note to",
    fields: () => [labelled("Note", bookingInput("note", "text", { required: "" }))],
  },
  away: {
    label: "Cannot come",
    title: "Days that do not suit",
    fields: () => [
      labelled("First day", bookingInput("first day", "date", { required: "" })),
      labelled("Last day, if another", bookingInput("until", "date")),
    ],
  },
  unfit: {
    label: "Not fit",
    title: "Mark as not fit:",
    fields: () => [labelled("Until, if known", bookingInput("until", "date"))],
  },
  fit: {
    label: "Fit",
    title: "Mark as assessed and fit:",
    fields: () => [labelled("Assessment holds until", bookingInput("until", "date"))],
  },
};

/**
 * Stores a step. A refusal is shown in `failure`, if there is one. A patient who lacks notice may
 * still agree to come, so that is asked.
 * @param {string} step
 * @param {string[]} cases
 * @param {Record<string, unknown>} fields
 * @param {HTMLElement} [failure]
 */
async function takeStep(step, cases, fields = {}, failure) {
  const before = bookedPlan();
  const left = before.sessions.find((/** @type {View} */ own) => own.cases.includes(cases[0]));
  await working(async () => {
    try {
      const plan = await changeFromDialog("book", { step, cases, ...fields });
      tell(`${plan.undo}.`);
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 400)) throw error;
      if (error.remedy === "short notice")
        return askShortNotice(step, cases, fields, error.message);
      if (!failure) throw error;
      failure.textContent = error.message;
      return;
    }
    if (BOOKING_STEPS[step].leavesGap && left?.open && !left.over) await openGap(left);
  });
}

/** @type {(step: string, cases: string[], fields: object, why: string) => void} */
function askShortNotice(step, cases, fields, why) {
  const agree = () => takeStep(step, cases, { ...fields, shortNotice: true });
  openDialog(
    "Short notice",
    element("p", {}, `${why}.`),
    element("p", { class: "row" }, button("The patient accepts short notice", agree)),
  );
}

/** @type {(step: string, id: string) => void} */
function openStepForm(step, id) {
  const { title, fields } = BOOKING_STEPS[step];
  const failure = element("p", { class: "failure", role: "alert" });
  const save = element("button", { class: "primary" }, "Save");
  const form = element("form", {}, fields?.(), failure, save);
  form.addEventListener("submit", (/** @type {Event} */ submission) => {
    submission.preventDefault();
    takeStep(step, [id], Object.fromEntries(new FormData(form)), failure);
  });
  openDialog(`${title} ${id}`, element("p", {}, patientText(id)), form);
  form.querySelector("input, select").focus();
}

/** @param {string} id */
function patientText(id) {
  const facts = state.cases.get(id);
  return facts && joined([...(facts.shown ?? []), facts.procedure]);
}

/** @type {(step: string, id: string) => HTMLElement} */
function stepButton(step, id) {
  const { label, fields } = BOOKING_STEPS[step];
  const act = () => {
    if (step === "move") return working(() => openOtherDates(id, false));
    return fields ? openStepForm(step, id) : takeStep(step, [id]);
  };
  return button(label, act, { "aria-label": `${label}: ${id}` });
}

/** @type {(id: string, shortNotice: boolean) => Promise<void>} */
async function openOtherDates(id, shortNotice) {
  /** @type {OpenSlot[]} */
  const slots = await askOfPlan("other_dates", { case: id, shortNotice });
  const entries = slots.map(({ session, where }) => {
    const choose = () => takeStep("move", [id], { session, shortNotice });
    const accept = button("Move", choose, { "aria-label": `Move to ${where}` });
    return element("li", {}, element("span", {}, where), accept);
  });
  const willing = tickField("shortNotice", "The patient accepts short notice");
  const box = /** @type {HTMLInputElement} */ (willing.querySelector("input"));
  box.checked = shortNotice;
  box.addEventListener("change", () => working(() => openOtherDates(id, box.checked)));
  const said = slots.length
    ? "The patient will be on the day's work until you have told them."
    : "There is no other slot. Open a session, or cancel the date.";
  openDialog(
    `Another date for ${id}`,
    element("p", {}, patientText(id)),
    element("p", {}, said),
    willing,
    element("ol", { class: "slots" }, entries),
  );
}

/** @param {ListGap} gap */
function gapText({ free, held, lacksSurgeon }) {
  const parts = [`${lasting(free)} free`, held > 0 && `${lasting(held)} held for urgent cases`];
  return joined([...parts, lacksSurgeon && "no surgeon"]);
}

/** @param {ListGap} gap */
function gapTakers({ patients, surgeons }) {
  const entries = patients.map(({ case: id, session }) => {
    const facts = state.cases.get(id);
    const about = [surgeonsOf(facts), lasting(facts.minutes), facts.priority];
    about.push(facts.due && `due ${facts.due}`, facts.shortNotice && "accepts short notice");
    const offer = button("Offer", () => takeStep("offer", [id], { session }), {
      "aria-label": `Offer this list to ${id}`,
    });
    const who = [element("b", {}, id), ` ${patientText(id)}`, element("small", {}, joined(about))];
    return element("li", {}, element("span", {}, who), offer);
  });
  return [
    element("ol", { class: "slots" }, entries),
    !entries.length && element("p", {}, "Nobody who waits is fit, fits, and can come in time."),
    surgeons.length > 0 && element("p", {}, `Free then: ${surgeons.join(", ")}.`),
  ];
}

/** @param {View} list As it was before the last change, which may have renumbered the lists. */
async function openGap({ room, day, hours }) {
  const { sessions } = bookedPlan();
  const session = sessions.findIndex(
    (/** @type {View} */ own) => own.room === room && own.day === day && own.hours === hours,
  );
  const gap = await askOfPlan("gap", { session });
  const title = `Who could use ${room}, ${dayOf(sessions[session]).name}?`;
  openDialog(title, element("p", {}, joined([hours, gapText(gap)])), gapTakers(gap));
}

/** @type {(facts: View, isPlaced: boolean) => string[]} */
function stepsFor({ state: own, isDue, untold, unfit, unassessed }, isPlaced) {
  const outcomes = isDue ? ["done", "not attended"] : [];
  /** @type {Record<string, string[]>} */
  const told = {
    offered: ["confirm", "decline", "withdraw", ...outcomes, "move", "cancel"],
    confirmed: [...outcomes, "move", "cancel"],
    done: ["done"],
  };
  const ofDate = told[own] ?? (isPlaced ? ["offer", "confirm", "decline"] : []);
  const ofPatient = own === "done" ? [] : ["away", unfit || unassessed ? "fit" : "unfit"];
  return [...(untold ? ["told"] : []), ...ofDate, ...ofPatient, "note"];
}

/**
 * The part of a case's details that is about its booking.
 * @param {string} id
 * @param {{facts: [string, string][], log: {on: string, text: string}[]}} found
 */
// biome-ignore lint/correctness/noUnusedVariables: details.js calls it.
function bookingDetails(id, { facts, log }) {
  const [own, isPlaced] = [state.cases.get(id), id in bookedPlan().placed];
  const standing = own.bookedFor
    ? `${capitalised(own.state)}, ${own.bookedFor}`
    : capitalised(isPlaced ? "proposed, and not yet told" : (own.state ?? "waiting"));
  const entries = log.map(({ on, text }) => element("li", {}, text, element("small", {}, on)));
  const buttons = stepsFor(own, isPlaced).map((step) => stepButton(step, id));
  return [
    factList(Object.fromEntries([...facts, ["Booking", standing]])),
    !isPreview() && may("booking") && element("p", { class: "row" }, buttons),
    entries.length > 0 && element("ol", { class: "booking-log" }, entries),
  ];
}

/**
 * @param {View} facts
 * @param {boolean} isPlaced
 */
// biome-ignore lint/correctness/noUnusedVariables: cards.js calls it.
function bookingMarks({ state: own, bookedFor, untold, unfit, unassessed, shortNotice }, isPlaced) {
  return [
    untold && ["To tell", "alarm"],
    bookedFor && [isPlaced ? capitalised(own) : `Booked ${bookedFor}`, `booking ${own}`],
    unfit && ["Not fit", "alarm"],
    !unfit && unassessed && ["Not assessed", "late"],
    !isPlaced && !bookedFor && shortNotice && ["Short notice", ""],
  ];
}

/**
 * The dialog stays open if the change is refused, so that it can say why.
 * @param {string} action
 * @param {View} fields
 */
async function changeFromDialog(action, fields) {
  const known = { plan: bookedPlan().id, revision: seenRevision() };
  const plan = await askForPlan(action, { ...known, ...fields });
  theDialog().close();
  showPlan(plan);
  return plan;
}
