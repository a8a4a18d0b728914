// @ts-check
// Changing a case's surgeon, duration or priority, and handing a session to a colleague.

/** @param {View} event */
const proposeChange = async (event) =>
  showProposal(await askOfPlan("propose", { event: { now: liveDay.triedAt, ...event } }));

const showChangeButton = () => element("button", { class: "primary" }, "Show what it would change");

/** @returns {string[]} */
function allSurgeons() {
  const { cases, sessions } = bookedPlan();
  const named = [...cases, ...sessions].flatMap((own) => own.surgeons ?? own.surgeon ?? []);
  return [...new Set(named)].sort();
}

/** @param {string} id */
// biome-ignore lint/correctness/noUnusedVariables: details.js calls it.
function openEdit(id) {
  const [facts, { priorities, placed, timesOfDay }] = [state.cases.get(id), bookedPlan()];
  /** @type {(name: string, now: string, options: string[]) => HTMLElement} */
  const choice = (name, now, options) => menu([["", `${now}, as now`], ...options], "", { name });
  const others = allSurgeons().filter((name) => facts.surgeons.join() !== name);
  const fields = {
    Surgeon: choice("surgeon", facts.surgeons.join(" or ") || "Nobody", others),
    "Duration, in minutes": bookingInput("duration", "number", {
      min: 1,
      placeholder: facts.minutes,
    }),
    Priority: choice(
      "priority",
      facts.priority,
      priorities.filter((/** @type {string} */ own) => own !== facts.priority),
    ),
    [`Due by${facts.due ? `, in place of ${facts.due}` : ""}`]: bookingInput("due", "date"),
    ...(id in placed &&
      timesOfDay && {
        "Reason to keep its time, even if that breaks a rule": bookingInput("reason", "text"),
      }),
  };
  const form = formFor([...labelledFields(fields), showChangeButton()], (typed) =>
    proposeChange({ kind: "edit", case: id, ...typed }),
  );
  const said = "An edit holds over later exports, until the export says the same.";
  openDialog(`Edit ${id}`, element("p", {}, patientText(id)), form, element("small", {}, said));
}

/** @param {number} index */
// biome-ignore lint/correctness/noUnusedVariables: details.js calls it.
function handOverButtons(index) {
  const session = bookedPlan().sessions[index];
  /** @param {string} [chosen] */
  const open = (chosen) => {
    const colleagues = [...new Set([...allSurgeons(), session.handedFrom])].filter(
      (name) => name && name !== session.surgeon,
    );
    const anybody = session.owner ? [["", "Nobody: give it back, for any surgeon"]] : [];
    const parts = [
      labelled("To", menu([...colleagues, ...anybody], chosen, { name: "surgeon" })),
      session.cases.length > 0 && tickField("patients", "That surgeon takes its patients too"),
      showChangeButton(),
    ];
    const form = formFor(parts, (typed) =>
      proposeChange({ kind: "hand-over", session: index, ...typed }),
    );
    openDialog(`Hand over ${session.room}, ${dayOf(session).name} ${session.hours}`, form);
  };
  const from = session.handedFrom;
  return [
    button("Hand over", () => open()),
    from !== undefined && button(`Give it back${from && ` to ${from}`}`, () => open(from)),
  ];
}
